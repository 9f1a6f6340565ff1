import { multiplesBetween } from '@ionogrid/gnss';
import {
  biasOffset,
  type BiasSolution,
  biasTimeOf,
  lastStepGpsS,
  type LocatedPart,
  type Profile,
  PROFILES,
  type StationStep,
  stepSpan,
  type TecOffset,
} from '@ionogrid/ionosphere';
import { LRUCache } from 'lru-cache';
import type { Database } from '../database';
import { BiasSteps } from '../repositories/tec/bias-steps';
import { Biases } from '../repositories/tec/biases';
import type { Product } from '../repositories/maps/products';

/** Enough for the solutions along the longest pass. */
const KEPT_SOLUTIONS = 8;

/** One station's DCBs along its arcs. An arc takes them from one solution, or its TEC would step where the next takes over. */
export class ArcBiases {
  private readonly profile: Profile;
  private readonly solutions: LRUCache<number, { solution: BiasSolution; steps: StationStep[] }>;

  constructor(
    database: Database,
    { id, profile }: Pick<Product, 'id' | 'profile'>,
    private readonly station: string,
  ) {
    this.profile = PROFILES[profile];
    this.solutions = new LRUCache({
      max: KEPT_SOLUTIONS,
      fetchMethod: async (solvedS) => ({
        solution: await new Biases(database).solution(id, solvedS),
        steps: await new BiasSteps(database).within(stepSpan(this.profile, solvedS, Infinity)),
      }),
    });
  }

  /**
   * `bias` is from the last solution along the whole arc that has its DCBs. `solvedS` are the times of those that had
   * them during this part.
   */
  async of(part: LocatedPart, arcEndGpsS: number): Promise<{ bias?: TecOffset; solvedS: Set<number> }> {
    const timesUpTo = (gpsS: number): number[] =>
      multiplesBetween(
        biasTimeOf(this.profile, part.gpsS[0]),
        biasTimeOf(this.profile, gpsS),
        this.profile.biasPeriodS,
      );
    const solvedS = new Set<number>();
    for (const timeS of timesUpTo(part.gpsS[part.gpsS.length - 1]))
      if (await this.offsetIn(timeS, part)) solvedS.add(timeS);
    for (const timeS of timesUpTo(arcEndGpsS).reverse()) {
      const bias = await this.offsetIn(timeS, part);
      if (bias) return { bias, solvedS };
    }
    return { solvedS };
  }

  private async offsetIn(solvedS: number, part: LocatedPart): Promise<TecOffset | undefined> {
    const { solution, steps } = await this.solutions.forceFetch(solvedS);
    return biasOffset(solution, this.station, {
      ...part,
      biasSinceGpsS: lastStepGpsS(steps, this.station, part.startGpsS),
    });
  }
}
