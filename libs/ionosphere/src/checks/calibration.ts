import { MINUTE_S, RAD_PER_DEG } from '@ionogrid/gnss';
import type { LocatedPart } from '../arcs/arc';
import {
  type ArcSignals,
  biasKey,
  type BiasOwner,
  biasOwnersOf,
  type BiasSolution,
  codeTecuPerBiasNs,
  covarianceNs2Of,
} from '../biases/bias';

const SHORTEST_ARC_S = 10 * MINUTE_S;
/** Multipath keeps its sign for about this long, so samples that are closer together do not average it away. */
const CODE_CORRELATION_S = 5 * MINUTE_S;
/** The part of multipath and of the receiver's drift that lasts through a whole arc. */
const LEVEL_FLOOR_TECU = 0.7;

export interface TecOffset {
  tecu: number;
  sigmaTecu: number;
}

/** The sin²(elevation)-weighted mean of code minus phase TEC over an arc, whose parts may come in any order. */
export class ArcLevel {
  private count = 0;
  private weight = 0;
  private sumTecu = 0;
  private squaresTecu2 = 0;
  private firstGpsS = Infinity;
  lastGpsS = -Infinity;

  add({ gpsS, codeTecu, phaseTecu, elevationDeg }: LocatedPart): void {
    gpsS.forEach((timeS, index) => {
      const weight = Math.sin(elevationDeg[index] * RAD_PER_DEG) ** 2;
      const differenceTecu = codeTecu[index] - phaseTecu[index];
      this.count++;
      this.weight += weight;
      this.sumTecu += weight * differenceTecu;
      this.squaresTecu2 += weight * differenceTecu ** 2;
      this.firstGpsS = Math.min(this.firstGpsS, timeS);
      this.lastGpsS = Math.max(this.lastGpsS, timeS);
    });
  }

  /** Undefined for an arc that is too short to level. */
  level(): TecOffset | undefined {
    const lengthS = this.lastGpsS - this.firstGpsS;
    if (lengthS < SHORTEST_ARC_S) return undefined;
    const tecu = this.sumTecu / this.weight;
    const scatterTecu2 = Math.max(0, this.squaresTecu2 / this.weight - tecu ** 2);
    const independentSamples = Math.min(this.count, lengthS / CODE_CORRELATION_S);
    return { tecu, sigmaTecu: Math.sqrt(LEVEL_FLOOR_TECU ** 2 + scatterTecu2 / (independentSamples - 1)) };
  }
}

/** What a solution's biases add to an arc's code TEC. Undefined if it lacks the satellite's or the receiver's. */
export function biasOffset(solution: BiasSolution, station: string, part: ArcSignals): TecOffset | undefined {
  const { biases } = solution;
  const [ofSatellite, ofReceiver] = biasOwnersOf(station, part);
  const placeOf = (owner: BiasOwner): number => biases.findIndex((bias) => biasKey(bias) === biasKey(owner));
  // The solution says which BeiDou generation it took the satellite for, which release 0.1.0 may have judged otherwise.
  const generation = ofSatellite.generation && (placeOf({ ...ofSatellite, generation: 3 }) < 0 ? 2 : 3);
  const [satellite, receiver] = [ofSatellite, ofReceiver].map((owner) => placeOf({ ...owner, generation }));
  if (satellite < 0 || receiver < 0) return undefined;
  // The datum's uncertainty is in both biases with opposite signs, and cancels in their sum.
  const sharedNs2 = covarianceNs2Of(solution, satellite, receiver);
  const varianceNs2 = biases[satellite].sigmaNs ** 2 + biases[receiver].sigmaNs ** 2 + 2 * sharedNs2;
  const tecuPerNs = codeTecuPerBiasNs(part);
  return {
    tecu: tecuPerNs * (biases[satellite].biasNs + biases[receiver].biasNs),
    sigmaTecu: Math.abs(tecuPerNs) * Math.sqrt(Math.max(0, varianceNs2)),
  };
}
