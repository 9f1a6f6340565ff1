import { distanceM, type Satellite, wrapLongitude } from '@ionogrid/gnss';
import { arcKey, type ArcPart, type LocatedPart } from '../arcs/arc';
import type { StationPosition } from '../geometry/position-fix';
import { type Account, hasRemarks, lostTo, sumOfAccounts } from '../quality/account';
import { type ScreenedSlot, screenSlot, type SlotToScreen } from '../quality/screen';
import { blockAfter } from './level-tail';

const RUNNING_ANGLES = ['azimuthDeg', 'lonDeg', 'solarLonDeg'] as const;

/** Where the screening of a growing hour stood when it last had the whole of it. */
export interface ScreenCheckpoint {
  lastGpsS: number;
  position: StationPosition;
  withoutOrbit: Satellite[];
  account: Account;
  /** By `arcKey`: a located part's `samplesBefore`, and then its last running angles. */
  ends: Record<string, number[] | undefined>;
}

export type ScreenedTail = Pick<ScreenedSlot, 'parts' | 'withoutOrbit' | 'account'>;

function samplesIn(parts: ArcPart[]): number {
  return parts.reduce((sum, { gpsS }) => sum + gpsS.length, 0);
}

/** Whether nothing was repaired, and all samples were located but those that are low or have no orbit. */
function isOrdinary(given: ArcPart[], { parts, account, fault }: ScreenedSlot): boolean {
  const refused = samplesIn(given) - samplesIn(parts) - lostTo(account, 'low') - lostTo(account, 'no-orbit');
  return !fault && !refused && !hasRemarks(account);
}

function partAfter(part: ArcPart, lastGpsS: number): ArcPart[] {
  const first = part.gpsS.findIndex((gpsS) => gpsS > lastGpsS);
  if (first <= 0) return first ? [] : [part];
  return [
    {
      ...part,
      samplesBefore: part.samplesBefore + first,
      gpsS: part.gpsS.subarray(first),
      phaseTecu: part.phaseTecu.subarray(first),
      codeTecu: part.codeTecu.subarray(first),
      levelledTecu: part.levelledTecu.subarray(first),
    },
  ];
}

/** Makes a part the sequel of its arc's earlier one. */
function runOn(part: LocatedPart, [samplesBefore, ...lastAnglesDeg]: number[]): void {
  part.samplesBefore = samplesBefore;
  RUNNING_ANGLES.forEach((name, place) => {
    const anglesDeg = part[name];
    for (let at = 0, lastDeg = lastAnglesDeg[place]; at < anglesDeg.length; at++)
      lastDeg = anglesDeg[at] = wrapLongitude(anglesDeg[at], lastDeg);
  });
}

/** Of a slot that `screenSlot` made of these parts. Undefined if the hour must be screened whole as it grows. */
export function screenCheckpoint(given: ArcPart[], slot: ScreenedSlot): ScreenCheckpoint | undefined {
  const { parts, position, withoutOrbit, account } = slot;
  if (!position || !parts.length || !isOrdinary(given, slot)) return undefined;
  const endOf = (part: LocatedPart): number[] => [
    part.samplesBefore,
    ...RUNNING_ANGLES.map((name) => part[name][part.gpsS.length - 1]),
  ];
  const ends = Object.fromEntries(parts.map((part) => [arcKey(part), endOf(part)]));
  const lastGpsS = Math.max(...given.map(({ gpsS }) => gpsS[gpsS.length - 1]));
  return { lastGpsS, position, withoutOrbit, account, ends };
}

/**
 * The located samples since the checkpoint, with the whole hour's account. The blocks and parts need have no earlier
 * samples. Undefined if the hour must be screened whole.
 */
export function screenTail(slot: SlotToScreen, checkpoint: ScreenCheckpoint): ScreenedTail | undefined {
  const { lastGpsS, position } = checkpoint;
  const given = slot.parts.flatMap((part) => partAfter(part, lastGpsS));
  const blocks = slot.blocks.map((block) => ({ ...blockAfter(block, lastGpsS), positionM: position.positionM }));
  const tail = screenSlot({ ...slot, blocks, parts: given });
  if (!tail.position || distanceM(tail.position.positionM, position.positionM) || !isOrdinary(given, tail))
    return undefined;
  for (const part of tail.parts) {
    const end = checkpoint.ends[arcKey(part)];
    if (end) runOn(part, end);
  }
  return {
    parts: tail.parts,
    withoutOrbit: [...new Set([...checkpoint.withoutOrbit, ...tail.withoutOrbit])],
    account: sumOfAccounts(checkpoint.account, tail.account),
  };
}
