import type { Equations } from '../../algebra/equations';
import { type DenseSystem, NormalSystem } from '../../algebra/normal-system';
import { median, robustSigma } from '../../algebra/statistics';
import type { Roughness } from '../smoothness';
import type { Field, PointInTime } from './field';
import type { Observable } from './observables';
import { Outliers } from './outliers';
import { WEIGHTS } from './weights';

/**
 * There are at least two trial fits. More follow only while the worst station's residuals keep growing as it is
 * down-weighted.
 */
const MOST_TRIALS = 5;
const SINKING_RATIO = 1.3;

/** How far a window's observables and prior are to be trusted. */
export interface Weighting {
  /** 1 is a quiet day at middle latitudes. */
  activity: number;
  sigmasTecu: Float64Array;
  roughness: Roughness;
  outliers: Outliers;
  /** The trial's, in the observables' order. */
  residualsTecu: Float64Array;
  /** The trial's field. */
  vtecTecuAt: (point: PointInTime) => number;
}

function overObservables(observables: Observable[], valueOf: (one: Observable, index: number) => number): Float64Array {
  const values = new Float64Array(observables.length);
  for (let index = 0; index < values.length; index++) values[index] = valueOf(observables[index], index);
  return values;
}

/** The standard deviation that an observable would have if it were no outlier. */
function plainSigmaTecu({ shellSigmaTecu, codeSigmaTecu }: Observable, activity: number): number {
  return Math.sqrt((activity * shellSigmaTecu) ** 2 + codeSigmaTecu ** 2);
}

/** The ionosphere's structure, and the shell's error with it, grow with its content. Both are 1 where that is typical. */
function localActivity(
  observables: Observable[],
  field: Field,
  solution: Float64Array,
): { ofObservables: Float64Array; at: Roughness } {
  const raised = (vtecTecu: number): number => Math.max(0, vtecTecu) + WEIGHTS.localOffsetTecu;
  const seen = overObservables(observables, ({ at }) => raised(field.valueAt(solution, at)));
  const [typical, highest] = [median(seen), seen.reduce((a, b) => Math.max(a, b))];
  const relative = (value: number): number => Math.min(value, highest) / typical;
  return {
    ofObservables: seen.map(relative),
    at: (latDeg, lonDeg) => relative(raised(field.meanNear(solution, latDeg, lonDeg))),
  };
}

/** What one trial's residuals say. */
function weightingFrom(
  observables: Observable[],
  equations: Equations,
  field: Field,
  solution: Float64Array,
): Weighting {
  const residualsTecu = overObservables(observables, (_, index) => equations.residual(index, solution));
  const local = localActivity(observables, field, solution);
  const changes = overObservables(
    observables,
    ({ shellSigmaTecu }, index) => residualsTecu[index] / (local.ofObservables[index] * shellSigmaTecu),
  ).filter((_, index) => observables[index].since);
  const activity = Math.max(WEIGHTS.leastActivity, WEIGHTS.activityPerScatter * robustSigma(changes));

  const plainTecu = overObservables(observables, (one, index) =>
    plainSigmaTecu(one, activity * local.ofObservables[index]),
  );
  const scores = overObservables(
    observables,
    ({ since }, index) => ((since ? WEIGHTS.activityPerScatter : 1) * residualsTecu[index]) / plainTecu[index],
  );
  const outliers = new Outliers(observables, scores);
  return {
    activity,
    sigmasTecu: overObservables(
      observables,
      ({ discount }, index) => plainTecu[index] * outliers.widening(index) * discount,
    ),
    roughness: (latDeg, lonDeg) => activity * local.at(latDeg, lonDeg),
    outliers,
    residualsTecu,
    vtecTecuAt: (point) => field.valueAt(solution, point),
  };
}

/** Measures the ionosphere's activity and finds outliers, from trial fits of a coarse field. */
export function weigh(
  observables: Observable[],
  equations: Equations,
  coarse: Field,
  biasPrior: DenseSystem,
): Weighting {
  const tryWith = ({ sigmasTecu, roughness }: Pick<Weighting, 'sigmasTecu' | 'roughness'>): Weighting => {
    equations.reweigh(sigmasTecu);
    const system = new NormalSystem(coarse.size, biasPrior.rightSide.length, [equations, coarse.prior(roughness)]);
    system.addToBorder(biasPrior);
    return weightingFrom(observables, equations, coarse, system.solve());
  };
  const sigmasTecu = overObservables(observables, (one) => plainSigmaTecu(one, 1));
  let weighting = tryWith({ sigmasTecu, roughness: () => 1 });
  for (let trials = 1; trials < MOST_TRIALS; trials++) {
    const worstBefore = weighting.outliers.worstRatio();
    weighting = tryWith(weighting);
    if (weighting.outliers.worstRatio() < SINKING_RATIO * worstBefore) break;
  }
  return weighting;
}
