import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { BiasIndex, type BiasOwner, type BiasSolution, type BiasSystem, isSatelliteBias } from './bias';

const SOURCE = 'Estimated from the network. Datum: the satellites of each signal pair sum to zero.';
const SATELLITE_SIGMA_NS = 10;
const RECEIVER_SIGMA_NS = 300;
const DATUM_SIGMA_NS = 0.01;

export interface WeightedSystem {
  system: BiasSystem;
  weight: number;
}

/** Only sums of a satellite's and a receiver's bias are observed. So the satellites of each signal pair sum to zero. */
function addDatum(normal: Matrix, owners: BiasOwner[]): void {
  owners.forEach((owner, i) =>
    owners.forEach((other, j) => {
      const together = owner.system === other.system && owner.signals === other.signals;
      if (together && isSatelliteBias(owner) && isSatelliteBias(other)) {
        normal.set(i, j, normal.get(i, j) + 1 / DATUM_SIGMA_NS ** 2);
      }
    }),
  );
}

/** Sums the windows' reduced systems and solves them. */
export function solveBiases(windows: WeightedSystem[]): BiasSolution {
  const index = new BiasIndex();
  const numbers = windows.map(({ system }) => system.owners.map((owner) => index.numberOf(owner)));
  const { owners } = index;
  if (!owners.length) return { source: SOURCE, biases: [], covarianceNs2: new Float64Array() };

  const priorSigmasNs = owners.map((owner) => (isSatelliteBias(owner) ? SATELLITE_SIGMA_NS : RECEIVER_SIGMA_NS));
  const normal = Matrix.diag(priorSigmasNs.map((sigmaNs) => 1 / sigmaNs ** 2));
  const rightSide = new Matrix(owners.length, 1);
  windows.forEach(({ system, weight }, window) =>
    numbers[window].forEach((row, i, own) => {
      rightSide.set(row, 0, rightSide.get(row, 0) + weight * system.rightSide[i]);
      own.forEach((column, j) =>
        normal.set(row, column, normal.get(row, column) + weight * system.matrix[i * own.length + j]),
      );
    }),
  );
  addDatum(normal, owners);

  const covariance = new CholeskyDecomposition(normal).solve(Matrix.eye(owners.length));
  const biasesNs = covariance.mmul(rightSide);
  return {
    source: SOURCE,
    biases: owners.map((owner, i) => ({
      ...owner,
      biasNs: biasesNs.get(i, 0),
      sigmaNs: Math.sqrt(covariance.get(i, i)),
    })),
    covarianceNs2: Float64Array.from(covariance.to1DArray()),
  };
}
