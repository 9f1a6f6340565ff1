import {
  distanceM,
  type Ecef,
  floorTo,
  isOnGround,
  MINUTE_S,
  type ObservationBlock,
  type Satellite,
  type SkyPath,
} from '@ionogrid/gnss';
import { median } from '../algebra/statistics';
import { FEWEST_SATELLITES, fixFrom, fixPosition, PLAUSIBLE_WITHIN_M } from '../geometry/position-fix';
import { MISFIT_M, misfitM, misfitsOf, type Range, rangesAt } from '../geometry/ranges';

/** One epoch is checked in each stretch of this length, and stands for it. */
export const CHECKED_STRETCH_S = 5 * MINUTE_S;
/** A satellite whose pseudorange is off by more than this has the wrong PRN. */
const STRANGER_M = 1_000_000;
/** A position from the configuration may be this rough. */
export const ROUGHEST_POSITION_M = 100_000;
/** If the header's position is further than this from the single-point fix, the fix is taken as the station's place. */
const SURE_HEADER_M = 1000;
/** The largest time-tag offset that is repaired. It covers tags on UTC or BeiDou time. */
const LARGEST_OFFSET_S = 60;

export interface RangeCheck {
  /** Why none of the block may be used. */
  fault?: 'range-misfit' | 'moving';
  /** Where its ranges show that it was observed. */
  placeM?: Ecef;
  fixM?: Ecef;
  /** What its time tags lack of GPS time. */
  offsetS: number;
  /** The starts of the stretches whose ranges fit neither its place nor its time. */
  misfitsGpsS: number[];
  strangers: Satellite[];
}

type Epoch = Range[][];

function checkedTimesGpsS({ tracks }: ObservationBlock): number[] {
  const firsts = new Map<number, number>();
  for (const track of tracks) {
    for (let at = 0, lastStretchS = NaN; at < track.gpsS.length; at++) {
      const gpsS = track.gpsS[at];
      const stretchS = floorTo(gpsS, CHECKED_STRETCH_S);
      if (stretchS !== lastStretchS && gpsS < (firsts.get(stretchS) ?? Infinity)) firsts.set(stretchS, gpsS);
      lastStretchS = stretchS;
    }
  }
  return [...firsts.values()].sort((a, b) => a - b);
}

/** Each range is off by its rate times the offset. Gives whole seconds, or 0 unless they explain the misfit. */
function timeOffsetS(epochsAt: (offsetS: number) => Epoch[], placeM: Ecef): number {
  const misfitsAt = (offsetS: number): number[] =>
    epochsAt(offsetS).flatMap((epoch) => misfitsOf(epoch, placeM, true).map((one) => one.misfitM));
  let offsetS = 0;
  for (let pass = 0; pass < 3; pass++) {
    const [now, later] = [misfitsAt(offsetS), misfitsAt(offsetS + 1)];
    offsetS += median(now.flatMap((one, at) => (Math.abs(later[at] - one) > 50 ? one / (one - later[at]) : [])));
    if (!(Math.abs(offsetS) <= LARGEST_OFFSET_S)) return 0;
  }
  return median(misfitsAt(offsetS).map(Math.abs)) < MISFIT_M.usual ? Math.round(offsetS) + 0 : 0;
}

/** The earliest fix near the middle of all, so that a growing block keeps it. Two that are far from there show motion. */
function settledFix(epochs: Epoch[]): { fixM?: Ecef; isMoving: boolean } {
  const fixes = epochs.flatMap((epoch) => {
    // Aircraft and satellites are in motion too.
    const fixM = fixFrom(epoch, () => true);
    return fixM ? { epoch, fixM } : [];
  });
  const middleM = [0, 1, 2].map((axis) => median(fixes.map(({ fixM }) => fixM[axis]))) as Ecef;
  const far = fixes.filter(
    ({ epoch, fixM }) => distanceM(fixM, middleM) > PLAUSIBLE_WITHIN_M && misfitM(epoch, middleM) > MISFIT_M.usual,
  );
  return { fixM: fixes.find((one) => !far.includes(one) && isOnGround(one.fixM))?.fixM, isMoving: far.length >= 2 };
}

/** Holds a block's pseudoranges against the orbits, which tests its time tags, its position, and that it stands still. */
export function checkRanges(block: ObservationBlock, sky: SkyPath[], configuredM?: Ecef): RangeCheck {
  const paths = new Map(sky.map((path) => [path.satellite, path]));
  const timesGpsS = checkedTimesGpsS(block);
  const epochsAt = (offsetS: number): Epoch[] => timesGpsS.map((gpsS) => rangesAt(block, paths, gpsS, offsetS));
  const headerM = block.positionM;
  let [epochs, fixM, offsetS] = [epochsAt(0), headerM ? undefined : fixPosition(block, sky), 0];
  const firstGuessM = headerM ?? fixM ?? configuredM;
  if (firstGuessM && epochs.some((epoch) => misfitM(epoch, firstGuessM) > MISFIT_M.usual)) {
    const settled = settledFix(epochs);
    if (settled.isMoving) return { fault: 'moving', offsetS, misfitsGpsS: [], strangers: [] };
    fixM = settled.fixM ?? fixM;
    if (!fixM) offsetS = timeOffsetS(epochsAt, firstGuessM);
    if (offsetS) epochs = epochsAt(offsetS);
  }

  const ownM = headerM && !(fixM && distanceM(headerM, fixM) > SURE_HEADER_M) ? headerM : fixM;
  // Each is true if the epoch fits, false if it does not, and undefined if that cannot be told.
  const fitsWithin = (epoch: Epoch, placeM: Ecef | undefined, largestM: number): boolean | undefined => {
    const foundM = placeM ? misfitM(epoch, placeM) : NaN;
    return Number.isNaN(foundM) ? undefined : foundM <= largestM;
  };
  const fitsOwn = epochs.map((epoch) => fitsWithin(epoch, ownM, MISFIT_M.largest));
  const fits = epochs.map((epoch, at) => {
    const couldFix = epoch.some((ranges) => ranges.filter((range) => range.hasClock).length > FEWEST_SATELLITES);
    const ofConfigured = fitsWithin(epoch, configuredM, ROUGHEST_POSITION_M);
    return fitsOwn[at] || (ofConfigured ?? fitsOwn[at] ?? (couldFix ? false : undefined));
  });
  const misfitsGpsS = timesGpsS.filter((_, at) => fits[at] === false).map((gpsS) => floorTo(gpsS, CHECKED_STRETCH_S));
  if (misfitsGpsS.length > fits.filter(Boolean).length)
    return { fault: 'range-misfit', offsetS: 0, misfitsGpsS, strangers: [] };

  const placeM = fitsOwn.includes(true) ? ownM : undefined;
  const misfits = placeM
    ? epochs.filter((_, at) => fitsOwn[at]).flatMap((epoch) => misfitsOf(epoch, placeM, true))
    : [];
  const fitting = new Set(misfits.filter((one) => !(Math.abs(one.misfitM) > STRANGER_M)).map((one) => one.satellite));
  const strangers = [...new Set(misfits.map((one) => one.satellite))].filter((satellite) => !fitting.has(satellite));
  return { placeM, fixM, offsetS, misfitsGpsS, strangers };
}
