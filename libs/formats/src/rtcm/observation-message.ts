import { LIGHT_SPEED_M_S, type System } from '@ionogrid/gnss';
import type { LockTime } from './lock-time';

export const LIGHT_MS_M = LIGHT_SPEED_M_S / 1000;

/** One signal of one satellite. NaN is missing. */
export interface Cell {
  prn: number;
  /** The band and attribute, as in RINEX: `1C`. */
  signal: string;
  /** GLONASS's frequency number, if the message has it. */
  channel?: number;
  codeM: number;
  /** The phase range is their sum. The fine part rolls over. */
  roughPhaseM: number;
  finePhaseM: number;
  lock: LockTime;
  isHalfCycleAmbiguous?: boolean;
  /** Carrier to noise; 0 is missing. */
  strengthDbHz?: number;
  /** Of the phase range. */
  rateMS?: number;
}

/** One system's observations at one epoch, or some of them. */
export interface ObservationMessage {
  system: System;
  isLegacy: boolean;
  stationNumber: number;
  /** Since the start of the system's own week, or of GLONASS's day. */
  timeMs: number;
  /** GLONASS's day of the week, from Sunday, if the message has it. */
  weekday?: number;
  /** No more messages of its kind follow for this epoch. */
  isLast: boolean;
  cells: Cell[];
}

/** Frequency numbers are sent with 7 added. Those above 6 are not in use, and mean unknown. */
export function channelOf(field: number): number | undefined {
  return field <= 13 ? field - 7 : undefined;
}
