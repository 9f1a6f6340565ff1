import { DenseMatrix, SymmetricMatrix } from '../algebra/dense';
import { withMatrices } from '../algebra/workspace';
import type { ShellCovariance } from './covariance';
import {
  addMeanAndBiases,
  addNoise,
  type BiasEstimate,
  calibratedTecu,
  crossingsOf,
  driftShape,
  type ObservedArc,
  rayVarianceTecu2,
} from './observed-arcs';
import { allowForOutliers, type ArcFit } from './outliers';
import { COMPONENTS, TUNING } from './tuning';

/*
 * Variance component estimation. The rays y have the covariance C = Σ θ·K. With α = C⁻¹y, the likelihood is highest
 * where each θ's part of the data, θ·αᵀKα, equals its expectation, θ·tr(C⁻¹K), which is its degrees of freedom.
 */

/** What the data say about one variance. */
interface Evidence {
  variance: number;
  squares: number;
  freedom: number;
}

/** Rays that are fitted as if the others were not there. Four such blocks cost a sixteenth of the whole. */
interface Block {
  arcs: ObservedArc[];
  tecu: Float64Array;
  fixed: SymmetricMatrix;
  components: SymmetricMatrix[];
}

/** Phase is stored to 0.001 TECU and is noisier than that, and the factorisation needs some noise. */
const LEAST_NOISE_TECU2 = 1e-4;
/** The weight, in degrees of freedom, of the prior that keeps the components in a quiet day's proportions. */
const PATTERN_WEIGHT = 1;
/**
 * The fixed-point iteration converges slowly, so all steps but the first and the last are over-relaxed by this factor,
 * in the logarithm.
 */
const OVER_RELAXATION = 1.7;

/** A satellite's rays stay together: it is they that lie near each other. */
function arcsInBlocks(arcs: ObservedArc[], raysInBlock: number): ObservedArc[][] {
  const raysOf = (some: ObservedArc[]): number => some.reduce((sum, arc) => sum + arc.rays.length, 0);
  const total = raysOf(arcs);
  const blocks = Array.from({ length: Math.ceil(total / raysInBlock - 0.4) || 1 }, (): ObservedArc[] => []);
  let before = 0;
  for (const satellite of new Set(arcs.map((arc) => arc.satellite).sort())) {
    const own = arcs.filter((arc) => arc.satellite === satellite);
    blocks[Math.floor(((before + raysOf(own) / 2) * blocks.length) / total)].push(...own);
    before += raysOf(own);
  }
  return blocks.filter((block) => block.length);
}

function blockOf(arcs: ObservedArc[], shells: ShellCovariance, biases: BiasEstimate): Block {
  const rays = crossingsOf(arcs);
  const fixed = new SymmetricMatrix(rays.length);
  addMeanAndBiases(fixed, arcs, biases);
  const components = COMPONENTS.map((component) => {
    const unit = new SymmetricMatrix(rays.length);
    shells.addComponent(unit, component, 1, rays);
    return unit;
  });
  return { arcs, tecu: calibratedTecu(arcs, biases), fixed, components };
}

/** Adds a block's evidence on the components to `components`, and gives its arcs' part of the fit. */
function weighBlock(block: Block, components: Evidence[]): ArcFit[] {
  const size = block.tecu.length;
  const covariance = new SymmetricMatrix(size);
  covariance.addScaled([1, ...components.map(({ variance }) => variance)], [block.fixed, ...block.components]);
  addNoise(covariance, block.arcs);
  covariance.factor();
  const alpha = covariance.solve(block.tecu);
  const negatedInverse = covariance.negatedInverse();
  const [column, negatedOuter] = [new DenseMatrix(size, 1), new SymmetricMatrix(size)];
  alpha.forEach((value, row) => column.set(row, 0, value));
  column.subtractGramFrom(negatedOuter);
  components.forEach((component, index) => {
    const [squares, freedom] = block.components[index].tracesWith(negatedOuter, negatedInverse);
    component.squares -= component.variance * squares;
    component.freedom -= component.variance * freedom;
  });
  let end = 0;
  return block.arcs.map((arc) => {
    const [first, count] = [end, arc.rays.length];
    end += count;
    const inverse: number[] = [];
    for (let row = first; row < end; row++)
      for (let column = first; column < end; column++) inverse.push(-negatedInverse.at(row, column));
    return { arc, alpha: alpha.subarray(first, end), inverseAt: (ray, other) => inverse[ray * count + other] };
  });
}

/** The factor that brings a variance's part of the data to its expectation. `shape` is its K, within an arc. */
function misfitOf(fits: ArcFit[], shape: (arc: ObservedArc, ray: number, other: number) => number): number {
  let [squares, freedom] = [0, 0];
  for (const { arc, alpha, inverseAt } of fits) {
    for (let ray = 0; ray < alpha.length; ray++) {
      for (let other = 0; other <= ray; other++) {
        const pairs = (other === ray ? 1 : 2) * shape(arc, ray, other);
        squares += pairs * alpha[ray] * alpha[other];
        freedom += pairs * inverseAt(ray, other);
      }
    }
  }
  return squares > 0 && freedom > 0 ? squares / freedom : 1;
}

/** The rays' noise is the network's. Each station has a drift of its own, so that one whose phase wanders counts for little. */
function refitNoise(fits: ArcFit[], stride: number): void {
  const next = (variance: number, misfit: number): number => Math.max(LEAST_NOISE_TECU2, variance * misfit ** stride);
  const rayMisfit = misfitOf(fits, (arc, ray, other) => (ray === other ? rayVarianceTecu2(arc, ray) : 0));
  for (const station of new Set(fits.map(({ arc }) => arc.station))) {
    const own = fits.filter(({ arc }) => arc.station === station);
    const driftMisfit = misfitOf(own, driftShape);
    for (const { arc } of own) {
      arc.noise.ray = next(arc.noise.ray, rayMisfit);
      arc.noise.drift = next(arc.noise.drift, driftMisfit);
    }
  }
}

/** Components that the data say little about follow the others, in the proportions of a quiet day. */
function updatedComponents(components: Evidence[]): number[] {
  let [logs, weights] = [0, 0];
  components.forEach(({ variance, squares, freedom }, index) => {
    if (!(squares > 0 && freedom > 0)) return;
    const weight = freedom / (freedom + PATTERN_WEIGHT);
    logs += weight * Math.log((variance * squares) / freedom / COMPONENTS[index].quietTecu ** 2);
    weights += weight;
  });
  const activity = Math.exp(weights ? logs / weights : 0);
  return components.map(({ variance, squares, freedom }, index) => {
    const usual = activity * COMPONENTS[index].quietTecu ** 2;
    return (variance * Math.max(0, squares) + PATTERN_WEIGHT * usual) / (Math.max(0, freedom) + PATTERN_WEIGHT);
  });
}

/** Gives the variance of each of `COMPONENTS`, in TECU², and sets each arc's `noise`. */
export function fitVariances(
  arcs: ObservedArc[],
  shells: ShellCovariance,
  biases: BiasEstimate,
  { raysInBlock, steps } = TUNING.fit,
): number[] {
  return withMatrices(() => {
    const blocks = arcsInBlocks(arcs, raysInBlock).map((some) => blockOf(some, shells, biases));
    let variancesTecu2 = COMPONENTS.map(({ quietTecu }) => quietTecu ** 2);
    for (let step = 0; step < steps; step++) {
      const components = variancesTecu2.map((variance) => ({ variance, squares: 0, freedom: 0 }));
      const fits = blocks.flatMap((block) => withMatrices(() => weighBlock(block, components)));
      const stride = step && step < steps - 1 ? OVER_RELAXATION : 1;
      variancesTecu2 = updatedComponents(components).map(
        (next, index) => components[index].variance * (next / components[index].variance) ** stride,
      );
      refitNoise(fits, stride);
      // Against a quiet day's variances, all of a storm's levels would look like outliers.
      if (step > 0) allowForOutliers(fits);
    }
    return variancesTecu2;
  });
}
