import type { StreamSource } from '@ionogrid/config';
import { RtcmDecoder, StreamClock } from '@ionogrid/formats';
import type { Ecef, ObservationBlock, Satellite } from '@ionogrid/gnss';
import type { StreamState, StreamReport } from '@ionogrid/store';
import type { Logger } from 'pino';
import type { BaseRelay } from './base-relay';
import { BaseWatch } from './base-watch';
import type { Piece } from './piece';
import { StreamClient } from './stream-client';
import type { StreamWriter } from './stream-writer';

/** A pause this long after an epoch's last message ends the epoch. */
const SETTLE_MS = 200;
/** Message 1020 comes for one satellite at a time, so channels are missing for a while after each start. */
const CHANNEL_PATIENCE_TICKS = 4;

export interface StreamSurroundings {
  writer: StreamWriter;
  relay?: Pick<BaseRelay, 'pass'>;
  log: Logger;
  /** The station's configured position. */
  positionM?: Ecef;
  /** A GLONASS frequency number from the orbits of other sources. */
  storedChannel(satellite: Satellite): number | undefined;
}

/** One stream, for as long as this collector holds it. Its decoder outlasts connections, and so do its arcs. */
export class LiveStream {
  private readonly decoder: RtcmDecoder;
  private readonly log: Logger;
  private readonly current: StreamReport;
  private readonly warned = new Set<string>();
  private readonly base = new BaseWatch();
  private client?: StreamClient;
  private settling?: NodeJS.Timeout;
  private piece: Piece;
  private firstDataUtcS?: number;
  private hasEpoch = false;
  private hasNewTick = false;
  private ticksWithoutChannel = 0;
  private ticksWithoutSamples = 0;
  /** What is wrong with the data of a connection that is sound. */
  private warning?: string;

  constructor(
    private readonly source: StreamSource,
    private readonly around: StreamSurroundings,
  ) {
    const { url, station, date, glonassChannels } = source;
    this.log = around.log.child({ stream: url.name, station });
    this.current = { name: url.name, state: 'connecting' };
    this.piece = { stream: url.name };
    this.decoder = new RtcmDecoder(
      {
        clock: date === undefined ? StreamClock.live() : StreamClock.startingNear(date),
        station,
        otherChannel: (satellite) => glonassChannels?.[satellite] ?? around.storedChannel(satellite),
      },
      {
        epoch: (gpsS, isKept) => {
          this.hasEpoch = true;
          this.hasNewTick ||= isKept;
          if (isKept) around.writer.noteLeapSeconds(url.name, this.decoder.leapSeconds, gpsS);
        },
        block: (block) => {
          if (!block.tracks.length) return;
          this.save(block);
          this.piece = { stream: url.name };
        },
        ephemeris: (ephemeris) => around.writer.addOrbit(url.name, ephemeris),
        warn: (sentence) => this.warn(sentence),
      },
    );
  }

  get status(): StreamReport {
    const { name, error } = this.current;
    const base = this.base.report(this.decoder.positionM, this.decoder.unusableMessages);
    return { ...this.current, base, error: error ?? this.around.writer.problemOf(name) ?? this.warning ?? this.lack() };
  }

  start(): void {
    const { usernameEnv, passwordEnv, gga } = this.source;
    const unset = [usernameEnv, passwordEnv].find((name) => name && process.env[name] === undefined);
    if (unset) return this.enter('unauthorized', `The variable ${unset} is not set. Set it and restart the collector.`);
    const [username, password] = [usernameEnv, passwordEnv].map((name) => (name && process.env[name]) ?? '');
    this.client = new StreamClient(
      this.source,
      { messages: (messages) => this.take(messages), state: (state, problem) => this.enter(state, problem) },
      {
        login: (usernameEnv ?? passwordEnv) ? { username, password } : undefined,
        ggaPositionM: gga ? this.around.positionM : undefined,
      },
    );
    this.client.start();
  }

  /** Hands what is left to the writer. */
  stop(): void {
    this.client?.stop();
    clearTimeout(this.settling);
    this.decoder.end();
    this.around.writer.settle(this.current.name);
  }

  private take(messages: Buffer[]): void {
    this.current.lastDataUtcS = Date.now() / 1000;
    for (const message of messages) {
      const lastGpsS = this.decoder.observedGpsS;
      this.decoder.take(message);
      const gpsS = this.decoder.observedGpsS;
      this.base.take(message, gpsS);
      if (gpsS !== undefined)
        this.around.relay?.pass(
          this.current.name,
          { gpsS, message, role: gpsS === lastGpsS ? 'following' : 'opening' },
          this.base,
        );
    }
    this.firstDataUtcS ??= this.current.lastDataUtcS;
    this.saveNewTick();
    this.settling ??= setTimeout(() => {
      this.decoder.settle();
      const lack = this.lack();
      if (lack) this.logOnce(lack);
      this.saveNewTick();
    }, SETTLE_MS);
    this.settling.refresh();
  }

  /** Why a station's stream, though it sends, gives no observations of some or all systems. */
  private lack(): string | undefined {
    if (!this.source.station) return undefined;
    const isMute = !this.hasEpoch && Date.now() / 1000 - (this.firstDataUtcS ?? Infinity) > this.source.silenceSeconds;
    return (
      this.decoder.unusableMessages ??
      (isMute
        ? 'The stream sends no observations. Check its mountpoint, or leave out its station to keep only its orbits.'
        : undefined)
    );
  }

  private saveNewTick(): void {
    if (!this.hasNewTick || !this.source.station) return;
    this.hasNewTick = false;
    this.warning = undefined;
    const block = this.decoder.growingBlock();
    // The writer holds the hour packed, in a sixth of the memory.
    if (block && this.save(block)) this.decoder.keepOnlyLast();
    const { withoutChannel } = this.decoder;
    this.ticksWithoutChannel = withoutChannel.length ? this.ticksWithoutChannel + 1 : 0;
    this.ticksWithoutSamples = block ? 0 : this.ticksWithoutSamples + 1;
    if (this.ticksWithoutChannel > CHANNEL_PATIENCE_TICKS) {
      this.warn(`No GLONASS channel for ${withoutChannel.join(', ')}. Give glonassChannels, or a source of orbits.`);
    } else if (this.ticksWithoutSamples > CHANNEL_PATIENCE_TICKS) {
      this.warn('The stream has no dual-frequency data. TEC needs code and phase on two frequencies.');
    }
  }

  private save(block: ObservationBlock): boolean {
    return !!this.source.station && this.around.writer.addBlock(this.piece, block);
  }

  private warn(sentence: string): void {
    this.warning = sentence;
    this.logOnce(sentence);
  }

  private logOnce(sentence: string): void {
    // One line for each kind, whichever satellites it names.
    const kind = sentence.replace(/R\d\d(, )?/g, '');
    if (!this.warned.has(kind)) this.log.warn(sentence);
    this.warned.add(kind);
  }

  private enter(state: StreamState, problem?: string): void {
    if (!problem) this.log.info('The stream is sending');
    else if (problem !== this.current.error) this.log.warn({ state }, problem);
    if (state !== 'streaming') this.around.writer.settle(this.current.name);
    Object.assign(this.current, { state, error: problem });
  }
}
