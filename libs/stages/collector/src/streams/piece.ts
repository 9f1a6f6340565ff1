import { floorTo, MINUTE_S, type ObservationBlock, TICK_S } from '@ionogrid/gnss';
import { endsItsSlot, FOLD_EVERY_S, fractionOf } from '@ionogrid/ionosphere';
import { EMPTY_TAIL, folded, type GrowingBlock, grown, packBlock } from '@ionogrid/packing';

/** A block as it stood at one tick. */
export interface Version {
  block: GrowingBlock;
  lastGpsS: number;
  /** The last sample before its tail. */
  settledGpsS: number;
}

/** The row that one growing block is saved in. */
export interface Piece {
  stream: string;
  /** Drawn at its first saving. */
  number?: number;
  latest?: Version;
}

/** It changes at a minute's last tick, and for each station in another minute, so that the load is even. */
function foldingPeriodOf(station: string, gpsS: number): number {
  return Math.floor((gpsS + TICK_S - floorTo(fractionOf(station) * FOLD_EVERY_S, MINUTE_S)) / FOLD_EVERY_S);
}

/** An hour that has ended keeps its turn too, or all stations would be done whole just before the hour's map. */
export function isDueToFold({ block: { station }, settledGpsS }: Version, gpsS: number): boolean {
  return foldingPeriodOf(station, settledGpsS) !== foldingPeriodOf(station, gpsS);
}

function siteOf({ longName, receiver, positionM }: Omit<ObservationBlock, 'tracks'>): string {
  return [longName, receiver, positionM].join();
}

/** With no tail, as a file's block is. */
export function settled({ block, lastGpsS }: Omit<Version, 'settledGpsS'>): Version {
  return { block: folded(block), lastGpsS, settledGpsS: lastGpsS };
}

/** Adds the decoder's block, which need have no earlier samples but the last of each track. */
export function nextVersion(earlier: Version | undefined, newest: ObservationBlock, mayHaveTail: boolean): Version {
  const lastGpsS = Math.max(...newest.tracks.map(({ gpsS }) => gpsS[gpsS.length - 1]));
  const block = earlier ? grown(earlier.block, newest) : packBlock(newest);
  if (mayHaveTail && earlier?.block.tail && siteOf(earlier.block) === siteOf(block) && !isDueToFold(earlier, lastGpsS))
    return { block, lastGpsS, settledGpsS: earlier.settledGpsS };
  if (!mayHaveTail || endsItsSlot(lastGpsS)) return settled({ block, lastGpsS });
  // The empty tail tells the stages that more will come.
  return { block: { ...folded(block), tail: EMPTY_TAIL }, lastGpsS, settledGpsS: lastGpsS };
}
