import { type DenseSystem, NormalSystem } from '../../algebra/normal-system';
import { median, robustSigma } from '../../algebra/statistics';
import type { Roughness } from '../smoothness';
import type { Field, PointInTime } from './field';
import { equationsOf, type Observable } from './observables';
import { WEIGHTS } from './weights';

/** A second trial sees the residuals against the first one's activity. More follow only while a station is sinking. */
const TRIALS = { fewest: 2, most: 5 };
/** A station's scatter, over the network's, from which it is down-weighted and from which it is reported. */
const TOLERATED_RATIO = 2;
const SUSPECT_RATIO = 5;
const FEWEST_PER_STATION = 4;

/** How far a window's observables and prior are to be trusted. */
export interface Weighting {
  /** 1 is a quiet day at middle latitudes. */
  activity: number;
  sigmasTecu: number[];
  roughness: Roughness;
  /** Stations that disagree with the rest, and how. */
  suspects: Map<string, string>;
  /** The last trial's field. */
  vtecTecuAt: (point: PointInTime) => number;
}

/** The standard deviation that each observable would have if none were an outlier. */
function plainSigmasTecu(observables: Observable[], activityAt: (observable: Observable) => number): number[] {
  return observables.map((one) => Math.sqrt((activityAt(one) * one.shellSigmaTecu) ** 2 + one.codeSigmaTecu ** 2));
}

/** Each station's scatter over the typical station's. With fewer than three, none can be outvoted. */
function stationRatios(observables: Observable[], scores: number[], ofLevels: boolean): Map<string, number> {
  const byStation = new Map<string, number[]>();
  observables.forEach(({ station, since }, index) => {
    if (ofLevels !== !since) return;
    if (!byStation.has(station)) byStation.set(station, []);
    byStation.get(station)?.push(scores[index]);
  });
  const enough = [...byStation].filter(([, own]) => own.length >= FEWEST_PER_STATION);
  const scatters = enough.map(([, own]) => robustSigma(own));
  // Scores are in units of the network's scatter, or for levels of their sigma. Nobody is blamed for being near 1.
  const typical = Math.max(median(scatters), 0.5);
  return new Map(enough.length < 3 ? [] : enough.map(([station], index) => [station, scatters[index] / typical]));
}

/** The ionosphere's structure, and the shell's error with it, grow with its content. */
function localActivity(
  observables: Observable[],
  field: Field,
  solution: Float64Array,
): [(one: Observable) => number, Roughness] {
  const raised = (vtecTecu: number): number => Math.max(0, vtecTecu) + WEIGHTS.localOffsetTecu;
  const at = (one: Observable): number => raised(field.valueAt(solution, one.at));
  const seen = observables.map(at);
  const [typical, highest] = [median(seen), seen.reduce((a, b) => Math.max(a, b))];
  const relative = (value: number): number => (Math.min(value, highest) / typical) ** WEIGHTS.localPower;
  return [(one) => relative(at(one)), (latDeg, lonDeg) => relative(raised(field.meanNear(solution, latDeg, lonDeg)))];
}

/** Measures the ionosphere's activity and finds outliers, from trial fits of a coarse field. */
export function weigh(observables: Observable[], coarse: Field, biasPrior: DenseSystem): Weighting {
  let weighting: Weighting = {
    activity: 1,
    sigmasTecu: plainSigmasTecu(observables, () => 1),
    roughness: () => 1,
    suspects: new Map(),
    vtecTecuAt: () => NaN,
  };
  for (let trial = 1, worstRatio = 1; trial <= TRIALS.most; trial++) {
    const equations = equationsOf(observables, coarse, weighting.sigmasTecu);
    const system = new NormalSystem(coarse.size, biasPrior.rightSide.length, [
      equations,
      coarse.prior(weighting.roughness),
    ]);
    system.addToBorder(biasPrior);
    const solution = system.solve();
    const residualsTecu = observables.map((_, index) => equations.residual(index, solution));

    const [localAt, localRoughness] = localActivity(observables, coarse, solution);
    const locals = new Map(observables.map((one) => [one, localAt(one)]));
    const local = (one: Observable): number => locals.get(one) as number;
    const changes = observables.flatMap((one, index) =>
      one.since ? residualsTecu[index] / (local(one) * one.shellSigmaTecu) : [],
    );
    const activity = Math.max(WEIGHTS.leastActivity, WEIGHTS.activityPerScatter * robustSigma(changes));

    const sigmasTecu = plainSigmasTecu(observables, (one) => activity * local(one));
    const scores = observables.map(
      (one, index) => ((one.since ? WEIGHTS.activityPerScatter : 1) * residualsTecu[index]) / sigmasTecu[index],
    );
    const [phaseRatios, codeRatios] = [false, true].map((ofLevels) => stationRatios(observables, scores, ofLevels));
    observables.forEach(({ station, since }, index) => {
      const ratio = Math.max(phaseRatios.get(station) ?? 1, since ? 1 : (codeRatios.get(station) ?? 1));
      const forStation = Math.max(1, ratio / TOLERATED_RATIO) ** 2;
      const asOutlier = Math.sqrt((WEIGHTS.degreesOfFreedom + scores[index] ** 2) / (WEIGHTS.degreesOfFreedom + 1));
      sigmasTecu[index] *= forStation > 1 ? Math.max(forStation, asOutlier) : asOutlier;
      sigmasTecu[index] *= observables[index].discount;
    });

    const suspects = new Map<string, string>();
    for (const [ratios, reason] of [
      [codeRatios, 'its code levels disagree with the other stations'],
      [phaseRatios, 'its phase TEC disagrees with the other stations'],
    ] as const) {
      for (const [station, ratio] of ratios) if (ratio > SUSPECT_RATIO) suspects.set(station, reason);
    }
    weighting = {
      activity,
      sigmasTecu,
      suspects,
      vtecTecuAt: (point) => coarse.valueAt(solution, point),
      roughness: (latDeg, lonDeg) => activity * localRoughness(latDeg, lonDeg),
    };
    const worstBefore = worstRatio;
    worstRatio = Math.max(TOLERATED_RATIO, ...phaseRatios.values(), ...codeRatios.values());
    if (trial >= TRIALS.fewest && worstRatio < 1.3 * worstBefore) break;
  }
  return weighting;
}
