import type { PublishedBias } from '@ionogrid/gnss';
import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import type { DenseSystem } from '../algebra/normal-system';
import { biasKey, type BiasOwner, type BiasSolution, covarianceNs2Of, isSatelliteBias, NO_BIASES } from './bias';
import { type Reference, referencesFor } from './references';

export const NO_ORIGIN = 'none';
const UNKNOWN_SATELLITE: Reference = { biasNs: 0, sigmaNs: 30, origin: NO_ORIGIN };
const UNKNOWN_RECEIVER: Reference = { biasNs: 0, sigmaNs: 300, origin: NO_ORIGIN };

/** How far a bias strays from its daily value within a window. A receiver's follows its temperature. */
export const WANDER_NS = { satellite: 0.05, receiver: 0.1 };

export interface KnownBiases {
  solution: BiasSolution;
  published: PublishedBias[];
}

export function referencesOrNone(owners: BiasOwner[], published: PublishedBias[], utcS: number): Reference[] {
  return referencesFor(owners, published, utcS).map(
    (reference, index) => reference ?? (isSatelliteBias(owners[index]) ? UNKNOWN_SATELLITE : UNKNOWN_RECEIVER),
  );
}

/** What is known of these biases apart from the window at hand: from a solution, or else from references. */
export function biasPrior(owners: BiasOwner[], utcS: number, known?: KnownBiases): DenseSystem {
  if (!owners.length) return { matrix: new Float64Array(), rightSide: new Float64Array() };
  const solution = known?.solution ?? NO_BIASES;
  const { biases } = solution;
  const placesByKey = new Map(biases.map((bias, place) => [biasKey(bias), place]));
  const places = owners.map((owner) => placesByKey.get(biasKey(owner)) ?? -1);
  const references = referencesOrNone(owners, known?.published ?? [], utcS);

  const covariance = new Matrix(owners.length, owners.length);
  places.forEach((row, i) => {
    places.forEach((column, j) => {
      if (row >= 0 && column >= 0) covariance.set(i, j, covarianceNs2Of(solution, row, column));
    });
    const wanderNs = isSatelliteBias(owners[i]) ? WANDER_NS.satellite : WANDER_NS.receiver;
    covariance.set(i, i, (row < 0 ? references[i].sigmaNs ** 2 : covariance.get(i, i)) + wanderNs ** 2);
  });
  const information = new CholeskyDecomposition(covariance).solve(Matrix.eye(owners.length));
  const meansNs = Matrix.columnVector(places.map((place, i) => (biases[place] ?? references[i]).biasNs));
  return {
    matrix: Float64Array.from(information.to1DArray()),
    rightSide: Float64Array.from(information.mmul(meansNs).to1DArray()),
  };
}
