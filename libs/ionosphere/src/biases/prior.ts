import type { PublishedBias } from '@ionogrid/gnss';
import { type DenseSystem, NormalSystem } from '../algebra/normal-system';
import { SelectedInverse } from '../algebra/selected-inverse';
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
  const solution = known?.solution ?? NO_BIASES;
  const { biases } = solution;
  const placesByKey = new Map(biases.map((bias, place) => [biasKey(bias), place]));
  const places = owners.map((owner) => placesByKey.get(biasKey(owner)) ?? -1);
  const references = referencesOrNone(owners, known?.published ?? [], utcS);

  const size = owners.length;
  const covarianceNs2 = new Float64Array(size * size);
  places.forEach((row, i) => {
    places.forEach((column, j) => {
      if (row >= 0 && column >= 0) covarianceNs2[i * size + j] = covarianceNs2Of(solution, row, column);
    });
    const wanderNs = isSatelliteBias(owners[i]) ? WANDER_NS.satellite : WANDER_NS.receiver;
    covarianceNs2[i * size + i] += (row < 0 ? references[i].sigmaNs ** 2 : 0) + wanderNs ** 2;
  });
  const meansNs = Float64Array.from(places, (place, i) => (biases[place] ?? references[i]).biasNs);
  // As normal equations, means with a covariance C are C⁻¹ · x = C⁻¹ · means.
  const system = new NormalSystem(0, size, []);
  system.addToBorder({ matrix: covarianceNs2, rightSide: meansNs });
  const rightSide = system.solve();
  return { matrix: new SelectedInverse(system).ofBorder(), rightSide };
}
