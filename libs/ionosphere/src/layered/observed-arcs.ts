import type { SymmetricMatrix } from '../algebra/dense';
import { BiasIndex, type BiasOwner, biasOwnersOf, codeTecuPerBiasNs } from '../biases/bias';
import { addMean, type Crossings, type ShellCovariance } from './covariance';
import type { ThinnedArc } from './thinning';
import { TUNING } from './tuning';

const PEAK_SHELL = 1;

/** Variances of an arc's own errors, in TECU². */
export interface ArcNoise {
  /** Each ray's own, at the zenith. */
  ray: number;
  drift: number;
  /** What each ray has beyond that, if it is an outlier. */
  wild: Float64Array;
  /** Of an error that the rays up to each one share: a missed cycle slip after it, or for the last, a wrong level. */
  offsets: Float64Array;
}

/** An arc as the solver sees it. */
export interface ObservedArc extends Pick<ThinnedArc, 'station' | 'satellite' | 'rays' | 'levelWeight'> {
  crossings: Crossings[];
  /** The numbers of its satellite's and its receiver's biases. */
  biases: number[];
  tecuPerNs: number;
  /** `driftShape` for every two rays, as each step of the fit needs them all. */
  drifts: number[];
  noise: ArcNoise;
}

/** What is known of the biases beforehand, by their numbers. */
export interface BiasEstimate {
  meansNs: Float64Array;
  /** Row after row. */
  covarianceNs2: Float64Array;
}

function levelVarianceTecu2({ levelWeight }: ObservedArc): number {
  return TUNING.levelFloorTecu ** 2 + TUNING.levelNoiseTecu ** 2 / levelWeight;
}

function driftsOf(crossings: Crossings[]): number[] {
  const drifts: number[] = [];
  for (const { [PEAK_SHELL]: a } of crossings) {
    for (const { [PEAK_SHELL]: b } of crossings)
      drifts.push(a.obliquity * b.obliquity * Math.exp(-Math.abs(a.utcS - b.utcS) / TUNING.driftTimeS));
  }
  return drifts;
}

/** The noise is that of a quiet day, until it is fitted. */
export function observed(arcs: ThinnedArc[], shells: ShellCovariance): { arcs: ObservedArc[]; owners: BiasOwner[] } {
  const index = new BiasIndex();
  const observe = (arc: ThinnedArc): ObservedArc => {
    const { station, satellite, rays, levelWeight } = arc;
    const crossings = rays.map((ray) => shells.crossingsOf(ray));
    return {
      station,
      satellite,
      rays,
      levelWeight,
      crossings,
      biases: biasOwnersOf(station, arc).map((owner) => index.numberOf(owner)),
      tecuPerNs: codeTecuPerBiasNs(arc),
      drifts: driftsOf(crossings),
      noise: {
        ray: TUNING.rayNoiseTecu ** 2,
        drift: TUNING.driftTecu ** 2,
        wild: new Float64Array(rays.length),
        offsets: new Float64Array(rays.length),
      },
    };
  };
  return { arcs: arcs.map(observe), owners: index.owners };
}

export function crossingsOf(arcs: ObservedArc[]): Crossings[] {
  return arcs.flatMap((arc) => arc.crossings);
}

/** Every ray's slant TEC, less the biases' means. */
export function calibratedTecu(arcs: ObservedArc[], { meansNs }: BiasEstimate): Float64Array {
  return Float64Array.from(
    arcs.flatMap(({ rays, biases: [satellite, receiver], tecuPerNs }) =>
      rays.map((ray) => ray.levelledTecu - tecuPerNs * (meansNs[satellite] + meansNs[receiver])),
    ),
  );
}

/** Adds the covariances that do not follow the data: those of the mean content and of the biases. */
export function addMeanAndBiases(
  out: SymmetricMatrix,
  arcs: ObservedArc[],
  { meansNs, covarianceNs2 }: BiasEstimate,
): void {
  addMean(out, crossingsOf(arcs));
  const withOthersTecu2 = new Float64Array(out.rows);
  let row = 0;
  for (const arc of arcs) {
    const [satellite, receiver] = arc.biases.map((number) => number * meansNs.length);
    const withArcNs2 = (other: number): number => covarianceNs2[satellite + other] + covarianceNs2[receiver + other];
    let column = 0;
    for (const { biases, tecuPerNs, rays } of arcs) {
      if (column > row) break;
      const sharedTecu2 = arc.tecuPerNs * tecuPerNs * (withArcNs2(biases[0]) + withArcNs2(biases[1]));
      for (const end = column + rays.length; column < end; column++) withOthersTecu2[column] = sharedTecu2;
    }
    for (const end = row + arc.rays.length; row < end; row++) out.addToRow(row, 1, withOthersTecu2, row + 1);
  }
}

/** The covariance of two of an arc's rays, for each unit of the drift's variance. */
export function driftShape({ drifts, rays }: ObservedArc, one: number, other: number): number {
  return drifts[one * rays.length + other];
}

export function rayVarianceTecu2({ noise, rays }: ObservedArc, ray: number): number {
  return noise.ray / Math.sin(rays[ray].elevationRad) ** 2;
}

export function addNoise(out: SymmetricMatrix, arcs: ObservedArc[]): void {
  let first = 0;
  for (const arc of arcs) {
    const { drift, wild, offsets } = arc.noise;
    let sharedTecu2 = levelVarianceTecu2(arc);
    for (let ray = arc.rays.length - 1; ray >= 0; ray--) {
      sharedTecu2 += offsets[ray];
      for (let other = 0; other <= ray; other++)
        out.add(first + ray, first + other, sharedTecu2 + drift * driftShape(arc, ray, other));
      out.add(first + ray, first + ray, rayVarianceTecu2(arc, ray) + wild[ray]);
    }
    first += arc.rays.length;
  }
}
