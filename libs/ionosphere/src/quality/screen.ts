import { distanceM, type Ecef, floorTo, type SkyPath } from '@ionogrid/gnss';
import type { ArcPart } from '../arcs/arc';
import type { JudgedBlock } from '../arcs/level';
import { type Located, locateSlot } from '../geometry/locate';
import { choosePosition, PLAUSIBLE_WITHIN_M, type StationPosition } from '../geometry/position-fix';
import { type Account, type Cause, lose, remark } from './account';
import { checkArcs } from './arc-check';
import { CHECKED_STRETCH_S, checkRanges, type RangeCheck, ROUGHEST_POSITION_M } from './range-check';

export interface ScreenedSlot extends Located {
  position?: StationPosition;
  /** What became of the samples in the arcs. It adds to the leveler's. */
  account: Account;
  /** In the blocks' order. */
  checks: RangeCheck[];
  /** Why the whole slot is set aside. */
  fault?: Cause;
}

export interface SlotToScreen {
  slotGpsS: number;
  /** The fullest first, as the leveler had them. */
  blocks: JudgedBlock[];
  parts: ArcPart[];
  sky: SkyPath[];
  configuredM?: Ecef;
}

type Checked = RangeCheck & { block: JudgedBlock };

/**
 * Why the whole hour cannot be used. A block's own fault, or a clash, lasts only until the hour is levelled again
 * without those blocks.
 */
function faultOf(levelled: Checked[], configuredM?: Ecef): Cause | undefined {
  const placesM = levelled.flatMap(({ placeM }) => (placeM ? [placeM] : []));
  const longNames = new Set(levelled.flatMap(({ block }) => block.longName ?? []));
  const fault = levelled.find((check) => check.fault)?.fault;
  if (fault) return fault;
  if (longNames.size > 1 || placesM.some((placeM) => distanceM(placeM, placesM[0]) > PLAUSIBLE_WITHIN_M))
    return 'clash';
  return configuredM && placesM.some((placeM) => distanceM(placeM, configuredM) > ROUGHEST_POSITION_M)
    ? 'wrong-position'
    : undefined;
}

/** Locates a station's arcs in a slot, but for those that do not fit the orbits or themselves, and accounts for every sample. */
export function screenSlot({ slotGpsS, blocks, parts, sky, configuredM }: SlotToScreen): ScreenedSlot {
  const account: Account = {};
  const checks = blocks.map((block) => checkRanges(block, sky, configuredM));
  const levelled = checks.map((check, at) => ({ ...check, block: blocks[at] })).filter(({ block }) => !block.setAside);
  const headerM = levelled.find(({ block }) => block.positionM)?.block.positionM;
  const position = choosePosition(configuredM, headerM, levelled.find((check) => check.fixM)?.fixM);
  const fault = faultOf(levelled, configuredM);
  if (fault || !position) {
    const charted = new Set(sky.map((path) => path.satellite));
    const withoutOrbit = fault
      ? []
      : [...new Set(parts.map((part) => part.satellite))].filter((one) => !charted.has(one));
    for (const { satellite, gpsS } of parts)
      lose(account, satellite, fault ?? (charted.has(satellite) ? 'no-position' : 'no-orbit'), gpsS.length);
    return { parts: [], withoutOrbit, position, account, checks, fault };
  }

  const stretches = new Set(levelled.flatMap((check) => check.misfitsGpsS));
  const strangers = new Set(levelled.flatMap((check) => check.strangers));
  const offsetS = levelled[0]?.offsetS ?? 0;
  if (offsetS) for (const { satellite } of parts) remark(account, satellite, 'time-offset');
  const hasMisfits = strangers.size + stretches.size > 0;
  const located = locateSlot(parts, position.positionM, sky, slotGpsS, {
    offsetS,
    misfits: (satellite, gpsS) =>
      hasMisfits && (strangers.has(satellite) || stretches.has(floorTo(gpsS, CHECKED_STRETCH_S))),
    account,
  });
  return { ...located, parts: checkArcs(located.parts, account), position, account, checks };
}
