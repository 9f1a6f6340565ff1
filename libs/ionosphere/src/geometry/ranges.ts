import {
  carriersHz,
  clockOnPathS,
  distanceM,
  EARTH_ROTATION_RAD_S,
  type Ecef,
  LIGHT_SPEED_M_S,
  type ObservationBlock,
  positionOnPathM,
  type Satellite,
  type SkyPath,
  SYSTEMS,
  systemOf,
} from '@ionogrid/gnss';
import { median } from '../algebra/statistics';

/**
 * The median misfit of an epoch's ranges that needs no explanation, and the most that is used. The second allows for
 * orbits that are four hours old. Without the satellites' clocks, a range is known to about a millisecond.
 */
export const MISFIT_M = { usual: 300, largest: 5000, withoutClocks: 600_000 };

export interface Range {
  satellite: Satellite;
  satelliteM: Ecef;
  /** Free of the satellite's clock if the orbits give that. */
  rangeM: number;
  hasClock: boolean;
}

/** Undefined where the path has no orbit. `sinceSlotS` is the time of reception. */
export function rangeAlong(path: SkyPath, codeM: number, sinceSlotS: number, offsetS = 0): Range | undefined {
  const clockS = clockOnPathS(path, sinceSlotS);
  const rangeM = codeM + LIGHT_SPEED_M_S * (clockS || 0);
  const satelliteM = positionOnPathM(path, sinceSlotS + offsetS - rangeM / LIGHT_SPEED_M_S);
  if (!Number.isFinite(satelliteM[0])) return undefined;
  return { satellite: path.satellite, satelliteM, rangeM, hasClock: !Number.isNaN(clockS) };
}

/** An epoch's ionosphere-free pseudoranges to the satellites that have an orbit, by system. `offsetS` is added to the time tag. */
export function rangesAt(
  block: ObservationBlock,
  paths: Map<Satellite, SkyPath>,
  gpsS: number,
  offsetS = 0,
): Range[][] {
  const bySystem = SYSTEMS.map((): Range[] => []);
  for (const track of block.tracks) {
    const { satellite } = track;
    const path = paths.get(satellite);
    const index = track.gpsS.indexOf(gpsS);
    if (!path || index < 0) continue;
    const [f1, f2] = carriersHz(systemOf(satellite), track.signals, track.channel);
    const codeM = (f1 ** 2 * track.code1M[index] - f2 ** 2 * track.code2M[index]) / (f1 ** 2 - f2 ** 2);
    const range = rangeAlong(path, codeM, gpsS - block.slotGpsS, offsetS);
    if (range) bySystem[SYSTEMS.indexOf(systemOf(satellite))].push(range);
  }
  return bySystem;
}

/** The range less the distance from a place, with the Earth's turn during the flight. It still holds the receiver's clock. */
export function residualM({ satelliteM, rangeM }: Range, placeM: Ecef): number {
  const sagnacM = (EARTH_ROTATION_RAD_S * (satelliteM[0] * placeM[1] - satelliteM[1] * placeM[0])) / LIGHT_SPEED_M_S;
  return rangeM - distanceM(placeM, satelliteM) - sagnacM;
}

/** The residuals that can be judged, less each system's median, which is the receiver's clock. */
export function misfitsOf(
  epoch: Range[][],
  placeM: Ecef,
  hasClock: boolean,
): { satellite: Satellite; misfitM: number }[] {
  const misfits: { satellite: Satellite; misfitM: number }[] = [];
  for (const all of epoch) {
    const ranges = all.filter((range) => range.hasClock || !hasClock);
    if (ranges.length < 3) continue;
    const residualsM = ranges.map((range) => residualM(range, placeM));
    const clockM = median(residualsM);
    ranges.forEach(({ satellite }, at) => misfits.push({ satellite, misfitM: residualsM[at] - clockM }));
  }
  return misfits;
}

/** The median misfit; 0 where unknown clocks could explain it, and NaN with too few satellites to tell. */
export function misfitM(epoch: Range[][], placeM: Ecef): number {
  const medianM = (hasClock: boolean): number => {
    const misfits = misfitsOf(epoch, placeM, hasClock);
    return misfits.length < 4 ? NaN : median(misfits.map((one) => Math.abs(one.misfitM)));
  };
  const withClocksM = medianM(true);
  if (!Number.isNaN(withClocksM)) return withClocksM;
  const allM = medianM(false);
  return allM < MISFIT_M.withoutClocks ? 0 : allM;
}
