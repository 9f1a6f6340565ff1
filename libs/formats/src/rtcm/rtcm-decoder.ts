import {
  type Ecef,
  type Ephemeris,
  isCredibleLeapCount,
  LEAP_SECONDS_UTC_S,
  lossKey,
  type ObservationBlock,
  type Satellite,
  satelliteOf,
} from '@ionogrid/gnss';
import { clauseOf } from '../errors';
import { BlockBuilder } from '../observations/block-builder';
import type { Row } from '../observations/epoch';
import { type Site, VIRTUAL_WORDS } from '../observations/site';
import { BitReader } from './bits';
import { glonassEphemerisOf, keplerEphemerisOf } from './ephemerides';
import { GLONASS_FIELDS, GLONASS_TYPE, KEPLER_LAYOUTS, readFields, type Values } from './ephemeris-layouts';
import { EpochAssembler } from './epoch-assembler';
import { channelOf, type ObservationMessage } from './observation-message';
import { decodeObservations } from './observations';
import { SYSTEM_TIME_TYPE } from './preview';
import { SignalRows } from './signal-rows';
import { PHYSICAL_STATION_TYPE, POSITION_TYPES } from './station-messages';
import type { StreamClock } from './stream-clock';
import { StreamSite } from './stream-site';
import { UnusedMessages } from './unused-messages';

/** If every satellite's ephemeris has come twice with no observation, the stream carries only ephemerides. */
const MOST_UNDATED_ORBITS = 48;

interface RtcmOptions {
  clock: StreamClock;
  /** Without it, the stream's own number for the station serves. */
  station?: string;
  /** Asked for a GLONASS frequency number that the stream has not given. */
  otherChannel?(satellite: Satellite): number | undefined;
}

/** An epoch before thinning. A row's values are in cycles and metres, with rollovers undone; its cells have the rest. */
export interface DecodedEpoch {
  gpsS: number;
  site: Site;
  rows: Row[];
  messages: ObservationMessage[];
}

interface RtcmListener {
  whole?(epoch: DecodedEpoch): void;
  /** `isKept` if it gave its tick's samples. */
  epoch(gpsS: number, isKept: boolean): void;
  /** A block that will grow no more. */
  block(block: ObservationBlock): void;
  /** Once for each, however often it is sent. */
  ephemeris(ephemeris: Ephemeris): void;
  /** The same sentence may come many times. */
  warn(sentence: string): void;
}

/** Turns RTCM 3 messages into the blocks and orbit records that RINEX files of the same data would give. */
export class RtcmDecoder {
  /** The time of the latest message of observations. */
  observedGpsS?: number;
  private readonly site: StreamSite;
  private readonly blocks: BlockBuilder;
  private readonly rows: SignalRows;
  private readonly epochs = new EpochAssembler({
    epoch: (messages, gpsS) => this.addEpoch(messages, gpsS),
    late: ({ system, cells }) =>
      this.blocks.countUnpaired(lossKey(system, 'late'), new Set(cells.map(({ prn }) => prn)).size),
  });
  private readonly unused = new UnusedMessages((key, samples) => this.blocks.countUnpaired(key, samples));
  private readonly lastOrbits = new Map<string, string>();
  /** GLONASS orbits tell only the time of day, so they wait until the stream's time is known. */
  private readonly undatedOrbits: Values[] = [];

  constructor(
    private readonly options: RtcmOptions,
    private readonly listener: RtcmListener,
  ) {
    this.site = new StreamSite(options.station);
    this.blocks = new BlockBuilder((block) => listener.block(block));
    this.rows = new SignalRows((satellite) => this.channelOf(satellite));
  }

  /** GLONASS satellites that give no samples, as their frequency is still unknown. */
  get withoutChannel(): Satellite[] {
    return [...this.rows.withoutChannel].sort();
  }

  get unusableMessages(): string | undefined {
    return this.unused.words;
  }

  /** As the stream has sent it. */
  get positionM(): Ecef | undefined {
    return this.site.current.positionM;
  }

  get leapSeconds(): number | undefined {
    return this.options.clock.leapSeconds;
  }

  take(message: Buffer): void {
    const bits = new BitReader(message);
    const type = bits.unsigned(12);
    try {
      this.decode(type, bits);
    } catch (error) {
      this.listener.warn(`Passed over malformed messages of type ${type}: ${clauseOf(error)}.`);
    }
  }

  /** The current block as it stands, which is good until the next message. */
  growingBlock(): ObservationBlock | undefined {
    return this.blocks.growing();
  }

  /** For a caller that keeps the growing block itself. Each of its tracks will then start at its latest sample. */
  keepOnlyLast(): void {
    this.blocks.keepOnlyLast();
  }

  /** Call when a stream pauses, so that an epoch need not wait for the next. */
  settle(): void {
    if (this.epochs.seemsComplete) this.epochs.close();
    this.dateOrbits();
  }

  end(): void {
    this.epochs.close();
    this.dateOrbits();
    this.blocks.end();
  }

  private decode(type: number, bits: BitReader): void {
    const { clock } = this.options;
    const [observed, layout] = [decodeObservations(type, bits), KEPLER_LAYOUTS[type]];
    if (observed) this.observe(observed);
    else if (layout) this.addOrbit(type, keplerEphemerisOf(layout, readFields(bits, layout.fields), clock.nowGpsS));
    else if (type === GLONASS_TYPE) this.takeGlonassOrbit(readFields(bits, GLONASS_FIELDS));
    else if (POSITION_TYPES.includes(type)) this.takePosition(bits);
    else if (type === PHYSICAL_STATION_TYPE) this.listener.warn(VIRTUAL_WORDS);
    else if (type === 1033) this.site.takeReceiver(bits);
    else if (type === SYSTEM_TIME_TYPE) this.takeSystemTime(bits);
    else this.unused.take(type, bits, this.observedGpsS);
  }

  private takePosition(bits: BitReader): void {
    this.site.takePosition(bits);
    if (this.site.isVirtual) this.listener.warn(VIRTUAL_WORDS);
  }

  /** The leap seconds follow the station, the day, the time of day and a count of messages. */
  private takeSystemTime(bits: BitReader): void {
    const { clock } = this.options;
    bits.skip(12 + 16 + 17 + 5);
    const count = bits.unsigned(8);
    // Some receivers state a value that is out of date, so it cannot undo what the epochs have shown.
    if (isCredibleLeapCount(count, clock.nowGpsS) && count > (clock.leapSeconds ?? LEAP_SECONDS_UTC_S.length))
      clock.leapSeconds = count;
  }

  private observe(message: ObservationMessage): void {
    const gpsS = this.options.clock.timeOf(message);
    if (gpsS === undefined) {
      return this.listener.warn(
        "Passed over epochs that are more than an hour from this machine's clock. " +
          'Set the clock, or give the stream a date if it replays older data.',
      );
    }
    this.observedGpsS = gpsS;
    this.unused.noteFull(message.system);
    this.dateOrbits();
    this.site.takeStationNumber(message.stationNumber);
    for (const { prn, channel } of message.cells) this.learnChannel(prn, channel);
    this.epochs.add(message, gpsS);
  }

  private addEpoch(messages: ObservationMessage[], exactGpsS: number): void {
    const gpsS = this.blocks.wholeSecondOf(exactGpsS);
    const rows = this.rows.rowsOf(messages, exactGpsS);
    const isKept = this.blocks.add(
      { gpsS, tagGpsS: exactGpsS, powerFailed: false, rows, rowCount: rows.length },
      this.site.current,
    );
    this.listener.whole?.({ gpsS: exactGpsS, site: this.site.current, rows, messages });
    this.listener.epoch(gpsS, isKept);
  }

  /** A track names the channel that turned its ranges into cycles. */
  private channelOf(satellite: Satellite): number | undefined {
    const { channels } = this.site;
    const channel = channels.get(satellite) ?? this.options.otherChannel?.(satellite);
    if (channel !== undefined) channels.set(satellite, channel);
    return channel;
  }

  private learnChannel(prn: number, channel: number | undefined): void {
    if (channel !== undefined) this.site.channels.set(satelliteOf('R', prn), channel);
  }

  private takeGlonassOrbit(values: Values): void {
    const { clock } = this.options;
    // A receiver that has no orbit yet may send zeros, which would be channel −7.
    if (glonassEphemerisOf(values, clock.nowGpsS)) this.learnChannel(values.prn, channelOf(values.channelField));
    if (this.undatedOrbits.push(values) > MOST_UNDATED_ORBITS || clock.isSet) this.dateOrbits();
  }

  private dateOrbits(): void {
    for (const values of this.undatedOrbits.splice(0)) {
      this.addOrbit(
        GLONASS_TYPE,
        glonassEphemerisOf(values, this.options.clock.nowGpsS, this.options.clock.leapSeconds),
      );
    }
  }

  private addOrbit(type: number, orbit: Ephemeris | undefined): void {
    if (!orbit) return this.listener.warn(`Passed over messages of type ${type} with an implausible orbit.`);
    const [key, content] = [`${type} ${orbit.satellite}`, JSON.stringify(orbit)];
    if (this.lastOrbits.get(key) === content) return;
    this.lastOrbits.set(key, content);
    this.options.clock.followOrbit(orbit.gpsS);
    this.listener.ephemeris(orbit);
  }
}
