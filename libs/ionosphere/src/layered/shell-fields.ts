import { EARTH_RADIUS_M, type Grid, type LatLon, pierceArcRad, RAD_PER_DEG } from '@ionogrid/gnss';
import { axesOver } from './axes';
import type { ShellPoint } from './covariance';
import { type Axes, fieldOf, placeOn } from './field';
import type { Kriging } from './kriging';
import type { Shell } from './slant';
import { COMPONENTS, SHELLS, TUNING } from './tuning';

const KM_PER_DEG = (EARTH_RADIUS_M / 1000) * RAD_PER_DEG;
const LARGE_SCALE_KM = 1000;
/** Among the stations. Away from them, a step is this share of the distance. */
const STEPS_DEG = { ionosphere: 0.5, plasmasphere: 1.5 };
const STEP_GROWTH = 1 / 7;
const MOST_INNER_NODES = 48;
/** Even a large scale has some fine structure: with three nodes a length, scores were a fifth worse. */
const NODES_PER_LENGTH = 9;

/** Some of an axis's nodes, and for each of all its nodes, the weights of a cubic through the nearest four of those. */
interface CoarseAxis {
  nodes: number[];
  cubics: { first: number; weights: number[] }[];
}

function coarsened(axis: number[], stepDeg: number): CoarseAxis {
  const nodes = [0];
  for (let node = 1; node < axis.length; node++) {
    if (!(axis[node + 1] - axis[nodes[nodes.length - 1]] <= stepDeg)) nodes.push(node);
  }
  const kept = nodes.map((node) => axis[node]);
  const cubics = axis.map((value) => {
    const place = placeOn(kept, value);
    if (Number.isInteger(place)) return { first: place, weights: [1] };
    const first = Math.max(0, Math.min(Math.floor(place) - 1, kept.length - 4));
    const near = kept.slice(first, first + 4);
    const lagrange = (own: number): number =>
      near.reduce((product, other) => (other === own ? product : (product * (value - other)) / (own - other)), 1);
    return { first, weights: near.map(lagrange) };
  });
  return { nodes, cubics };
}

function addRefined(out: Float64Array, coarse: Float64Array, rows: CoarseAxis, columns: CoarseAxis): void {
  const width = columns.nodes.length;
  const line = new Float64Array(width);
  let at = 0;
  for (const row of rows.cubics) {
    line.fill(0);
    row.weights.forEach((weight, k) => {
      for (let column = 0; column < width; column++) line[column] += weight * coarse[(row.first + k) * width + column];
    });
    for (const { first, weights } of columns.cubics) {
      for (let k = 0; k < weights.length; k++) out[at] += weights[k] * line[first + k];
      at++;
    }
  }
}

/** A large scale is computed at a few of the nodes only, and interpolated to the rest. */
function contentsOf(kriging: Kriging, shell: number, { latDeg, lonDeg }: Axes, timesUtcS: number[]): Float64Array {
  const nodes = latDeg.length * lonDeg.length;
  const contentsTecu = new Float64Array(timesUtcS.length * nodes).fill(TUNING.meanShares[shell] * kriging.meanTecu());
  const made = new Array<ShellPoint | undefined>(nodes);
  const pointAt = (row: number, column: number): ShellPoint =>
    (made[row * lonDeg.length + column] ??= kriging.shells.pointAt({ latDeg: latDeg[row], lonDeg: lonDeg[column] }, 0));
  COMPONENTS.forEach((component, number) => {
    if (component.shell !== shell) return;
    const stepDeg = component.lengthKm / KM_PER_DEG / NODES_PER_LENGTH;
    const [rows, columns] = [coarsened(latDeg, stepDeg), coarsened(lonDeg, stepDeg * component.stretch)];
    const points: ShellPoint[] = [];
    for (const row of rows.nodes) for (const column of columns.nodes) points.push(pointAt(row, column));
    timesUtcS.forEach((utcS, time) => {
      for (const point of points) point.utcS = utcS;
      addRefined(contentsTecu.subarray(time * nodes), kriging.contentTecu(number, points), rows, columns);
    });
  });
  return contentsTecu;
}

/** Each shell on a grid that holds the pierce points of all rays, down to the horizon, that the region covers. */
export function shellFields(
  kriging: Kriging,
  region: Grid,
  stations: LatLon[],
  timesUtcS: number[],
  coarseness = 1,
): Shell[] {
  return SHELLS.map(({ heightKm, scales }, shell) => {
    const axes = axesOver(region, stations, {
      innerDeg: coarseness * (scales[0].lengthKm < LARGE_SCALE_KM ? STEPS_DEG.ionosphere : STEPS_DEG.plasmasphere),
      mostInner: Math.round(MOST_INNER_NODES / coarseness),
      growth: Math.sqrt(coarseness) * STEP_GROWTH,
      marginDeg: Math.abs(pierceArcRad(0, 1000 * heightKm) - pierceArcRad(0)) / RAD_PER_DEG,
    });
    return { heightKm, ...fieldOf(axes, timesUtcS, contentsOf(kriging, shell, axes, timesUtcS)) };
  });
}
