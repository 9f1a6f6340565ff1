import { distanceM, type Ecef, isOnGround, type ObservationBlock, type SkyPath } from '@ionogrid/gnss';
import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { type Range, rangesAt, residualM } from './ranges';

/** Five satellites leave one to check the other four by. */
export const FEWEST_SATELLITES = 5;
const LARGEST_RESIDUAL_M = 100;
const MOST_EPOCHS_TRIED = 20;
/** A position this far off turns the sky by 0.03°. */
export const PLAUSIBLE_WITHIN_M = 3000;

export interface StationPosition {
  positionM: Ecef;
  source: 'configuration' | 'header' | 'pseudoranges';
}

/** Gauss-Newton, for position and clock. Undefined unless the ranges agree. */
function solveRanges(ranges: Range[], startM: Ecef): Ecef | undefined {
  let [x, y, z, clockM] = [...startM, 0];
  for (let pass = 0; pass < 10; pass++) {
    const rows = ranges.map((range) => {
      const [sx, sy, sz] = range.satelliteM;
      const geometricM = distanceM([x, y, z], range.satelliteM);
      const slopes = [(x - sx) / geometricM, (y - sy) / geometricM, (z - sz) / geometricM, 1];
      return { slopes, residualM: residualM(range, [x, y, z]) - clockM };
    });
    const transposed = new Matrix(rows.map((row) => row.slopes)).transpose();
    const normal = new CholeskyDecomposition(transposed.mmul(transposed.transpose()));
    if (!normal.isPositiveDefinite()) return undefined;
    const step = normal.solve(transposed.mmul(Matrix.columnVector(rows.map((row) => row.residualM)))).to1DArray();
    [x, y, z, clockM] = [x + step[0], y + step[1], z + step[2], clockM + step[3]];
    if (Math.hypot(...step) > 1) continue;
    return rows.every((row) => Math.abs(row.residualM) < LARGEST_RESIDUAL_M) ? [x, y, z] : undefined;
  }
  return undefined;
}

/** A single-point fix, good to some tens of metres, from the first system that gives one. */
export function fixFrom(bySystem: Range[][], isPlausible = isOnGround, startM: Ecef = [0, 0, 0]): Ecef | undefined {
  for (const all of bySystem) {
    const ranges = all.filter((range) => range.hasClock);
    // One satellite may have a wrong clock, so each is left out in turn.
    for (let leftOut = -1; leftOut < ranges.length; leftOut++) {
      const kept = ranges.filter((_, index) => index !== leftOut);
      const positionM = kept.length >= FEWEST_SATELLITES && solveRanges(kept, startM);
      if (positionM && isPlausible(positionM)) return positionM.map(Math.round) as Ecef;
    }
  }
  return undefined;
}

/** From the first epoch that gives one. */
export function fixPosition(block: ObservationBlock, sky: SkyPath[]): Ecef | undefined {
  const paths = new Map(sky.map((path) => [path.satellite, path]));
  const longest = block.tracks.reduce(
    (most, track) => (track.gpsS.length > most.length ? track.gpsS : most),
    Float64Array.of() as Float64Array,
  );
  const firstGpsS = Math.min(...block.tracks.map((track) => track.gpsS[0]));
  const stride = Math.ceil(longest.length / MOST_EPOCHS_TRIED);
  for (const gpsS of [firstGpsS, ...longest.filter((_, index) => index % stride === 0)]) {
    const positionM = fixFrom(rangesAt(block, paths, gpsS));
    if (positionM) return positionM;
  }
  return undefined;
}

/** The configured position; else the header's, unless the pseudoranges contradict it; else theirs. */
export function choosePosition(configuredM?: Ecef, headerM?: Ecef, fixM?: Ecef): StationPosition | undefined {
  if (configuredM) return { positionM: configuredM, source: 'configuration' };
  if (headerM && !(fixM && distanceM(headerM, fixM) > PLAUSIBLE_WITHIN_M))
    return { positionM: headerM, source: 'header' };
  return fixM && { positionM: fixM, source: 'pseudoranges' };
}
