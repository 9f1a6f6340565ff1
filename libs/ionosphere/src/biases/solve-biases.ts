import { carriersHz, type PublishedBias, tecuPerNanosecond } from '@ionogrid/gnss';
import type { Equations } from '../algebra/equations';
import { type DenseSystem, NormalSystem } from '../algebra/normal-system';
import { SelectedInverse } from '../algebra/selected-inverse';
import { BiasIndex, type BiasOwner, type BiasSolution, type BiasSystem, isSatelliteBias, NO_BIASES } from './bias';
import { datumAndPriors, describeDatum } from './datum';
import { followerBiases } from './followers';
import { referencesOrNone, WANDER_NS } from './prior';
import { afterSteps, type BiasStep } from './steps';
import { type Stray, unsteadyBiases } from './unsteady';

const REWEIGHTINGS = 2;
const OUTLIER_SIGMAS = 3;
const WELL_KNOWN_NS = 1.5;
const WINDOW_LEVEL_SIGMA_TECU = 0.5;

export interface WeightedSystem {
  system: BiasSystem;
  startS: number;
  weight: number;
}

export interface BiasProblem {
  /** In time order, as are the steps within their span. */
  windows: WeightedSystem[];
  steps: BiasStep[];
  published: PublishedBias[];
  utcS: number;
}

interface NumberedSystem extends WeightedSystem {
  numbers: number[];
}

/** Where a window alone would put a bias, from the solution, and how surely. */
function strayOf(
  { system, numbers }: NumberedSystem,
  i: number,
  solutionNs: Float64Array,
): { ns: number; sigmaNs: number } {
  const information = system.matrix[i * numbers.length + i];
  if (!(information > 0)) return { ns: 0, sigmaNs: Infinity };
  const pull = numbers.reduce(
    (rest, number, j) => rest - system.matrix[i * numbers.length + j] * solutionNs[number],
    system.rightSide[i],
  );
  return { ns: pull / information, sigmaNs: Math.sqrt(1 / information + WANDER_NS.receiver ** 2) };
}

/**
 * How far each receiver's bias may stray in a window. One that disagrees with the solution gets as much room as it
 * disagrees, so that a bias that changes does not drag the satellites' with it.
 */
function wandersNs(window: NumberedSystem, solutionNs?: Float64Array): number[] {
  return window.system.owners.map((owner, i) => {
    if (isSatelliteBias(owner)) return 0;
    if (!solutionNs) return WANDER_NS.receiver;
    const { ns, sigmaNs } = strayOf(window, i, solutionNs);
    return Math.abs(ns) > OUTLIER_SIGMAS * sigmaNs ? Math.abs(ns) : WANDER_NS.receiver;
  });
}

/** Of the receivers' biases that the window knows well. A GLONASS channel's rests on a single satellite. */
function straysIn(window: NumberedSystem, solutionNs: Float64Array): Stray[] {
  return window.system.owners.flatMap((owner, i) => {
    if (isSatelliteBias(owner) || owner.channel !== undefined) return [];
    const { ns, sigmaNs } = strayOf(window, i, solutionNs);
    return sigmaNs < WELL_KNOWN_NS ? { number: window.numbers[i], ns } : [];
  });
}

/** Lets the biases shift along `shiftNs`, by about that much, in this window alone: N −= N·d·dᵀ·N / (1 + dᵀ·N·d). */
function allowShift({ matrix, rightSide }: DenseSystem, shiftNs: [number: number, ns: number][]): void {
  const size = rightSide.length;
  const column = new Float64Array(size);
  for (const [own, ns] of shiftNs) for (let i = 0; i < size; i++) column[i] += ns * matrix[own * size + i];
  const pivot = shiftNs.reduce((sum, [own, ns]) => sum + ns * column[own], 1);
  const right = shiftNs.reduce((sum, [own, ns]) => sum + ns * rightSide[own], 0);
  for (let i = 0; i < size; i++) {
    const factor = column[i] / pivot;
    rightSide[i] -= factor * right;
    for (let j = 0; j < size; j++) matrix[i * size + j] -= factor * column[j];
  }
}

/** Each receiver wanders by itself, and the shell's error in the window's overall level moves them all together. */
function loosened({ owners, matrix, rightSide }: BiasSystem, sigmasNs: number[]): DenseSystem {
  const loose = { matrix: matrix.slice(), rightSide: rightSide.slice() };
  const receivers = [...owners.keys()].filter((own) => !isSatelliteBias(owners[own]));
  const nsPerTecu = ({ system, signals, channel }: BiasOwner): number =>
    1 / tecuPerNanosecond(carriersHz(system, signals, channel));
  allowShift(
    loose,
    receivers.map((own) => [own, WINDOW_LEVEL_SIGMA_TECU * nsPerTecu(owners[own])]),
  );
  for (const own of receivers) allowShift(loose, [[own, sigmasNs[own]]]);
  return loose;
}

function sumOf(windows: NumberedSystem[], priors: Equations, size: number, solutionNs?: Float64Array): NormalSystem {
  const sum = new NormalSystem(0, size, [priors]);
  for (const window of windows)
    sum.addToBorder(loosened(window.system, wandersNs(window, solutionNs)), window.numbers, window.weight);
  return sum;
}

/** Sums the windows' reduced systems, and solves them with their priors and datum. */
export function solveBiases({ windows, steps, published, utcS }: BiasProblem): BiasSolution {
  const index = new BiasIndex();
  const numbered = windows.map((window) => ({
    ...window,
    numbers: window.system.owners.map((owner) => index.numberOf(afterSteps(owner, steps, window.startS))),
  }));
  const { owners } = index;
  if (!owners.length) return NO_BIASES;
  const references = referencesOrNone(owners, published, utcS);
  const priors = datumAndPriors(owners, references);

  let sum = sumOf(numbered, priors, owners.length);
  let solutionNs = sum.solve();
  for (let pass = 0; pass < REWEIGHTINGS; pass++) {
    sum = sumOf(numbered, priors, owners.length, solutionNs);
    solutionNs = sum.solve();
  }
  const inverse = new SelectedInverse(sum);
  const unsteady = unsteadyBiases(numbered.map((window) => straysIn(window, solutionNs)));
  const solved = owners.map((owner, i) => ({
    ...owner,
    biasNs: solutionNs[i],
    sigmaNs: Math.sqrt(inverse.covariance(i, i)),
    unsteady: unsteady.has(i) || undefined,
  }));
  return {
    source: describeDatum(owners, references),
    windows: windows.length,
    biases: [
      ...solved,
      ...followerBiases(
        windows.flatMap(({ system: { followers = [] }, startS }) =>
          followers.map(({ owner, levels }) => ({ owner: afterSteps(owner, steps, startS), levels })),
        ),
        solved,
      ),
    ],
    covarianceNs2: inverse.ofBorder(),
  };
}
