import type { PublishedBias } from '@ionogrid/gnss';
import type { Equations } from '../algebra/equations';
import { type DenseSystem, NormalSystem } from '../algebra/normal-system';
import { SelectedInverse } from '../algebra/selected-inverse';
import { BiasIndex, type BiasSolution, type BiasSystem, isSatelliteBias, NO_BIASES } from './bias';
import { datumAndPriors, describeDatum } from './datum';
import { referencesOrNone, WANDER_NS } from './prior';

const REWEIGHTINGS = 2;
const OUTLIER_SIGMAS = 3;
const UNSTEADY_NS = 5;

export interface WeightedSystem {
  system: BiasSystem;
  weight: number;
}

export interface BiasProblem {
  windows: WeightedSystem[];
  published: PublishedBias[];
  utcS: number;
}

interface NumberedSystem extends WeightedSystem {
  numbers: number[];
}

/**
 * How far each receiver's bias may stray in a window. One that disagrees with the solution gets as much room as it
 * disagrees, so that a bias that jumps does not drag the satellites' with it.
 */
function wandersNs({ system, numbers }: NumberedSystem, solutionNs?: Float64Array): number[] {
  return system.owners.map((owner, i) => {
    if (isSatelliteBias(owner)) return 0;
    const information = system.matrix[i * numbers.length + i];
    if (!solutionNs || !(information > 0)) return WANDER_NS.receiver;
    const pull = numbers.reduce(
      (rest, number, j) => rest - system.matrix[i * numbers.length + j] * solutionNs[number],
      system.rightSide[i],
    );
    const strayNs = Math.abs(pull / information);
    return strayNs > OUTLIER_SIGMAS * Math.sqrt(1 / information + WANDER_NS.receiver ** 2)
      ? strayNs
      : WANDER_NS.receiver;
  });
}

/** Gives each bias an offset of its own in this window, and eliminates that: N −= n·nᵀ / (nᵢ + 1/σ²) for its column n. */
function loosened({ matrix, rightSide }: DenseSystem, sigmasNs: number[]): DenseSystem {
  const size = rightSide.length;
  const loose = { matrix: matrix.slice(), rightSide: rightSide.slice() };
  sigmasNs.forEach((sigmaNs, own) => {
    if (!sigmaNs) return;
    const column = loose.matrix.slice(own * size, (own + 1) * size);
    const [pivot, right] = [column[own] + 1 / sigmaNs ** 2, loose.rightSide[own]];
    for (let i = 0; i < size; i++) {
      const factor = column[i] / pivot;
      loose.rightSide[i] -= factor * right;
      for (let j = 0; j < size; j++) loose.matrix[i * size + j] -= factor * column[j];
    }
  });
  return loose;
}

function sumOf(windows: NumberedSystem[], priors: Equations, size: number, solutionNs?: Float64Array): NormalSystem {
  const sum = new NormalSystem(0, size, [priors]);
  for (const window of windows)
    sum.addToBorder(loosened(window.system, wandersNs(window, solutionNs)), window.numbers, window.weight);
  return sum;
}

/** Sums the windows' reduced systems, and solves them with their priors and datum. */
export function solveBiases({ windows, published, utcS }: BiasProblem): BiasSolution {
  const index = new BiasIndex();
  const numbered = windows.map((window) => ({
    ...window,
    numbers: window.system.owners.map((owner) => index.numberOf(owner)),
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
  const unsteady = new Set(
    numbered.flatMap((window) =>
      wandersNs(window, solutionNs).flatMap((ns, i) => (ns > UNSTEADY_NS ? window.numbers[i] : [])),
    ),
  );
  return {
    source: describeDatum(owners, references),
    windows: windows.length,
    biases: owners.map((owner, i) => ({
      ...owner,
      biasNs: solutionNs[i],
      sigmaNs: Math.sqrt(inverse.covariance(i, i)),
      unsteady: unsteady.has(i) || undefined,
    })),
    covarianceNs2: new Float64Array(owners.length ** 2).map((_, at) =>
      inverse.covariance(Math.floor(at / owners.length), at % owners.length),
    ),
  };
}
