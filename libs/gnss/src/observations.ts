import type { Ecef } from './earth/geodesy';
import type { Satellite, SignalPair } from './signals';
import { HOUR_S } from './time';

/** Observations are thinned to the first epoch in each tick of this length. */
export const TICK_S = 30;

/** Work and storage are cut into slots of this length, on GPS time. */
export const SLOT_S = HOUR_S;

/** Lock was lost between the previous sample and this one. */
export const LOCK_LOST_BEFORE = 1;
/** Lock was lost later in this sample's tick, at an epoch that thinning dropped. */
export const LOCK_LOST_AFTER = 2;

/** Codes in metres and phases in cycles lie within ± this. RINEX's F14.3 ends here, and some writers fill it with nines. */
export const OBSERVABLE_LIMIT = 9_999_999_999;

/** One satellite's samples on one pair of signals, in time order. Every sample has all four values. */
export interface Track {
  satellite: Satellite;
  signals: SignalPair;
  /** The two phase codes, as `L1C-L2W`. A change of either changes the ambiguity. */
  phases: string;
  /** GLONASS's frequency number, where the source gives it. */
  channel?: number;
  /** Whole seconds. */
  gpsS: Float64Array;
  code1M: Float64Array;
  code2M: Float64Array;
  phase1Cycles: Float64Array;
  phase2Cycles: Float64Array;
  /** LOCK_LOST_BEFORE and LOCK_LOST_AFTER. */
  lockFlags: Uint8Array;
}

/** A track with only some of its samples, which are given by their places. */
export function trackWith(track: Track, places: number[]): Track {
  const pick = (series: Float64Array): Float64Array => Float64Array.from(places, (at) => series[at]);
  return {
    ...track,
    gpsS: pick(track.gpsS),
    code1M: pick(track.code1M),
    code2M: pick(track.code2M),
    phase1Cycles: pick(track.phase1Cycles),
    phase2Cycles: pick(track.phase2Cycles),
    lockFlags: Uint8Array.from(places, (at) => track.lockFlags[at]),
  };
}

/** What one receiver observed within one slot. */
export interface ObservationBlock {
  /** Four characters, in upper case. */
  station: string;
  /** As DAEJ00KOR, if the source has one. */
  longName?: string;
  slotGpsS: number;
  /** The type and serial number; empty if unknown. */
  receiver: string;
  /** Absent if the source gives none that is on the ground. */
  positionM?: Ecef;
  tracks: Track[];
  /**
   * How many samples made no track. Under a system's letter are those that lack a pair of bands, or support for the
   * system. Under a `lossKey` are those of any other cause.
   */
  unpaired?: Record<string, number>;
}

/** A value beyond `OBSERVABLE_LIMIT`; too late for its block; in a compact RTCM message; no GLONASS channel for its phase. */
export type ReadingLoss = 'absurd' | 'late' | 'compact' | 'no-channel';

/** Takes a satellite, or a system's letter. The letter comes first, since release 0.2.0 takes that for the system. */
export function lossKey(satellite: string, loss: ReadingLoss): string {
  return `${satellite[0]} ${loss}`;
}
