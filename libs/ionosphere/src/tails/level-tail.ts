import {
  floorTo,
  LOCK_LOST_AFTER,
  LOCK_LOST_BEFORE,
  MINUTE_S,
  type Satellite,
  SLOT_S,
  TICK_S,
  type Track,
} from '@ionogrid/gnss';
import { type JudgedBlock, type LevelledSlot, levelSlot, type OpenArcs, runningOn } from '../arcs/level';
import { type Account, hasRemarks, lostTo, sumOfAccounts } from '../quality/account';

/** How often a tail is folded in. Every stage then works on the whole hour, and judges its data as one. */
export const FOLD_EVERY_S = 10 * MINUTE_S;

/** Where the levelling of a growing hour stood when it last had the whole of it. */
export interface LevelCheckpoint {
  lastGpsS: number;
  arcs: OpenArcs;
  withoutChannel: Satellite[];
  account: Account;
  /** As far as `account` has counted them. */
  unpaired: Record<string, number>;
}

export interface LevelledTail extends Pick<LevelledSlot, 'parts' | 'withoutChannel' | 'account'> {
  /** Set once the hour is full. */
  openArcs?: OpenArcs;
}

export function endsItsSlot(gpsS: number): boolean {
  return gpsS >= floorTo(gpsS, SLOT_S) + SLOT_S - TICK_S;
}

function lastGpsSOf(blocks: JudgedBlock[]): number {
  return Math.max(...blocks.flatMap(({ tracks }) => tracks.map(({ gpsS }) => gpsS[gpsS.length - 1])));
}

/** Repairs and refusals are decided for an hour as a whole, so a tail will do only where there are none. */
function isOrdinary(blocks: JudgedBlock[], { account, intervalS }: LevelledSlot): boolean {
  return (
    intervalS === TICK_S &&
    !hasRemarks(account) &&
    !lostTo(account, 'phase-misfit') &&
    !blocks.some((one) => one.setAside)
  );
}

function unpairedOf(blocks: JudgedBlock[], less: Record<string, number> = {}): Record<string, number> {
  const counts: Record<string, number> = {};
  for (const [key, samples] of blocks.flatMap(({ unpaired = {} }) => Object.entries(unpaired)))
    counts[key] = (counts[key] ?? -(less[key] ?? 0)) + samples;
  return counts;
}

/** A loss of lock after the last sample that is left out passes to the first that is kept. */
function trackAfter(track: Track, lastGpsS: number): Track[] {
  const first = track.gpsS.findIndex((gpsS) => gpsS > lastGpsS);
  if (first <= 0) return first ? [] : [track];
  const lockFlags = track.lockFlags.slice(first);
  if (track.lockFlags[first - 1] & LOCK_LOST_AFTER) lockFlags[0] |= LOCK_LOST_BEFORE;
  return [
    {
      ...track,
      lockFlags,
      gpsS: track.gpsS.subarray(first),
      code1M: track.code1M.subarray(first),
      code2M: track.code2M.subarray(first),
      phase1Cycles: track.phase1Cycles.subarray(first),
      phase2Cycles: track.phase2Cycles.subarray(first),
    },
  ];
}

export function blockAfter(block: JudgedBlock, lastGpsS: number): JudgedBlock {
  return { ...block, tracks: block.tracks.flatMap((track) => trackAfter(track, lastGpsS)) };
}

/** Of a slot that `levelSlot` made of these blocks. Undefined if the hour is full, or must be levelled whole as it grows. */
export function levelCheckpoint(
  blocks: JudgedBlock[],
  carried: OpenArcs,
  slot: LevelledSlot,
): LevelCheckpoint | undefined {
  const lastGpsS = lastGpsSOf(blocks);
  if (!slot.parts.length || endsItsSlot(lastGpsS) || !isOrdinary(blocks, slot)) return undefined;
  const { withoutChannel, account } = slot;
  return { lastGpsS, arcs: { ...carried, ...slot.lastArcs }, withoutChannel, account, unpaired: unpairedOf(blocks) };
}

/**
 * The arcs' samples since the checkpoint, with the whole hour's account. The blocks need have no earlier samples but the
 * last of each track. Undefined if the hour must be levelled whole.
 */
export function levelTail(
  blocks: JudgedBlock[],
  checkpoint: LevelCheckpoint,
  channels: Record<Satellite, number | undefined>,
): LevelledTail | undefined {
  const unpaired = unpairedOf(blocks, checkpoint.unpaired);
  const newer = blocks.map((block, at) => ({
    ...blockAfter(block, checkpoint.lastGpsS),
    unpaired: at ? {} : unpaired,
  }));
  const tail = levelSlot(newer, checkpoint.arcs, channels);
  // A channel that has become known serves the satellite's earlier samples too.
  const hasNewChannel = tail.parts.some(({ satellite }) => checkpoint.withoutChannel.includes(satellite));
  if (hasNewChannel || !isOrdinary(blocks, tail)) return undefined;
  const isFull = tail.parts.length > 0 && endsItsSlot(lastGpsSOf(blocks));
  return {
    parts: tail.parts,
    openArcs: isFull ? runningOn({ ...checkpoint.arcs, ...tail.lastArcs }, blocks[0].slotGpsS) : undefined,
    withoutChannel: [...new Set([...checkpoint.withoutChannel, ...tail.withoutChannel])],
    account: sumOfAccounts(checkpoint.account, tail.account),
  };
}
