import { counted } from '@ionogrid/common';
import { basename } from 'node:path';
import { type Ephemeris, isoDate, type System, systemOf, SYSTEMS, WEEK_S } from '@ionogrid/gnss';
import { Refusal } from '../errors';
import { type FileLog } from '../file-log';
import { LIMITS } from '../limits';
import { ObservationSummary } from '../observations/observation-summary';
import { RtcmTranscription } from '../whole/rtcm-transcription';
import { RtcmFramer, typeOf } from './framer';
import { NtripReply, startsWithNtripReply } from './ntrip-reply';
import { Preview } from './preview';
import { RtcmDecoder } from './rtcm-decoder';
import { StreamClock } from './stream-clock';

/** Room for a caster's reply or a receiver's chatter, and a few frames. */
export const RTCM_HEAD_BYTES = 16_384;
const UNSET_STATION = '0000';

export function isRtcm(head: Buffer): boolean {
  const start = head.subarray(0, RTCM_HEAD_BYTES);
  const framer = new RtcmFramer();
  const body = startsWithNtripReply(start) ? new NtripReply().push(start) : start;
  return framer.push(body).length + framer.end().length > 0;
}

/** As `DAEJ-night.rtcm3`, `daej0010.rtcm` or `daej.rtcm3`, but neither `base-log.rtcm3` nor `2021-03-04.rtcm3`. */
function stationOfName(path: string): string | undefined {
  const longName = /^[A-Z\d]{4}\d\d[A-Z]{3}(?![A-Za-z])/.exec(basename(path));
  if (longName) return longName[0];
  const id = /^(?!\d{4})([A-Z\d]{4}(?![A-Za-z])|[a-z\d]{4}(?=[-_]?\d|\.|$))/.exec(basename(path));
  return id?.[1].toUpperCase();
}

/** Reads a recorded stream into a `FileLog`. Its first messages are read twice, so they wait in memory. */
export class RtcmRecording {
  private readonly reply?: NtripReply;
  private readonly framer = new RtcmFramer();
  private readonly preview = new Preview();
  private readonly summary: ObservationSummary;
  private readonly types = new Set<number>();
  private readonly waiting: Buffer[] = [];
  private waitingBytes = 0;
  private decoder?: RtcmDecoder;
  private transcription?: RtcmTranscription;
  private readonly ephemerides: Ephemeris[] = [];
  private readonly orbits = { count: 0, firstGpsS: Infinity, lastGpsS: -Infinity, systems: new Set<System>() };

  constructor(
    private readonly log: FileLog,
    head: Buffer,
  ) {
    Object.assign(log, { unit: 'epoch', lineName: 'Message' });

    this.summary = new ObservationSummary(log, 'The recording');
    if (startsWithNtripReply(head)) this.reply = new NtripReply();
  }

  push(bytes: Buffer): void {
    for (const message of this.framer.push(this.reply?.push(bytes) ?? bytes)) this.take(message);
    this.handOverOrbits();
  }

  end(): void {
    for (const message of this.framer.end()) this.take(message);
    const decoder = this.decoder ?? this.startDecoding();
    decoder.end();
    this.handOverOrbits();
    this.warnOfLosses(decoder);
    if (decoder.leapSeconds) this.log.report.leapSeconds = decoder.leapSeconds;
    if (this.transcription && this.log.kept) this.transcription.end();
    else this.describe();
  }

  private take(message: Buffer): void {
    this.log.lineNumber++;
    this.types.add(typeOf(message));
    if (this.decoder) return this.decoder.take(message);
    this.preview.take(message);
    this.waiting.push(Buffer.from(message));
    this.waitingBytes += message.length;
    if (this.waitingBytes > LIMITS.rtcmPreviewBytes) this.startDecoding();
  }

  private startDecoding(): RtcmDecoder {
    const { log, orbits } = this;
    const { dateUtcS, station, isWhole } = log.options;
    const utcS = dateUtcS ?? this.preview.utcS;
    if (utcS === undefined) {
      throw new Refusal(
        'It is RTCM, and nothing in it tells its date. Give the day it starts on, as --date 2021-03-04.',
      );
    }
    if (dateUtcS === undefined && this.preview.isEraAssumed) {
      log.warn(
        `Its week number repeats every 19.6 years, and was taken for ${isoDate(utcS)}. If it is older, give --date.`,
      );
    }
    const transcription = (this.transcription = isWhole ? new RtcmTranscription(log) : undefined);
    this.decoder = new RtcmDecoder(
      {
        clock: StreamClock.startingNear(utcS),
        station: station ?? stationOfName(log.report.file),
        otherChannel: (satellite) => this.preview.glonassChannels.get(satellite),
      },
      {
        epoch: (gpsS) => log.keep(gpsS),
        whole: transcription && ((epoch) => transcription.add(epoch)),
        block: (block) => {
          if (transcription) return;
          this.summary.count(block);
          log.contents.push({ type: 'observations', block });
        },
        ephemeris: (ephemeris) => {
          this.ephemerides.push(ephemeris);
          orbits.count++;
          orbits.firstGpsS = Math.min(orbits.firstGpsS, ephemeris.gpsS);
          orbits.lastGpsS = Math.max(orbits.lastGpsS, ephemeris.gpsS);
          orbits.systems.add(systemOf(ephemeris.satellite));
        },
        warn: (sentence) => log.warn(sentence),
      },
    );
    for (const message of this.waiting.splice(0)) this.decoder.take(message);
    return this.decoder;
  }

  private handOverOrbits(): void {
    if (this.ephemerides.length)
      this.log.contents.push({ type: 'ephemerides', ephemerides: this.ephemerides.splice(0) });
  }

  private warnOfLosses({ withoutChannel, unusableMessages }: RtcmDecoder): void {
    const { log, framer, preview } = this;
    const { dateUtcS } = log.options;
    if (unusableMessages) log.warn(unusableMessages);
    if (framer.skippedBytes) log.warn(`Passed over ${counted(framer.skippedBytes, 'byte')} outside valid frames.`);
    if (withoutChannel.length) {
      log.warn(
        `No GLONASS channel for ${withoutChannel.join(', ')}, so no samples. Record message 1020, MSM5 or MSM7.`,
      );
    }
    if (dateUtcS === undefined || preview.utcS === undefined) return;
    const apartWeeks = Math.round((dateUtcS - preview.utcS) / WEEK_S);
    if (preview.isEraAssumed ? apartWeeks % 1024 : apartWeeks) {
      log.warn(`Its own messages point to ${isoDate(preview.utcS)}, not to ${isoDate(dateUtcS)}. Check --date.`);
    }
  }

  private describe(): void {
    const { log, orbits } = this;
    const { report } = log;
    report.records = orbits.count;
    if (log.kept) this.summary.describe();
    if (report.station === UNSET_STATION) {
      log.warn(`Its station is ${UNSET_STATION}, as many are. Start the file's name with an id, as DAEJ.rtcm3.`);
    }
    if (report.systems?.length) return;
    const needed = 'TEC needs code and phase on two frequencies, in MSM4 to MSM7, 1004 or 1012.';
    const types = [...this.types].sort((a, b) => a - b).join(', ');
    const problem = `It has no dual-frequency data (its message types are: ${types}). ${needed}`;
    if (!orbits.count) return log.refuse(problem);
    if (log.kept) log.warn(problem);
    const { firstGpsS, lastGpsS, systems } = orbits;
    Object.assign(log, { unit: 'record', kept: orbits.count });
    Object.assign(report, { epochs: undefined, firstGpsS, lastGpsS, systems: SYSTEMS.filter((s) => systems.has(s)) });
  }
}
