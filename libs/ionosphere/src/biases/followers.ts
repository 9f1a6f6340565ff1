import { median } from '../algebra/statistics';
import { type Bias, biasKey, type Follower } from './bias';

/** The error of the fitted VTEC. All of a receiver's arcs share it, so it does not average out. */
const FLOOR_SIGMA_NS = 0.3;

/**
 * The DCB of each receiver outside the main solution: the median over its passes, after the satellites' DCBs are taken
 * off.
 */
export function followerBiases(followers: Follower[], solved: Bias[]): Bias[] {
  const solvedNs = new Map(solved.map((bias) => [biasKey(bias), bias.biasNs]));
  const receivers = new Map<string, { follower: Follower; valuesNs: number[] }>();
  for (const follower of followers) {
    const key = biasKey(follower.owner);
    if (solvedNs.has(key)) continue;
    const own = receivers.get(key) ?? { follower, valuesNs: [] };
    for (const [satellite, sumNs] of follower.levels) {
      const satelliteNs = solvedNs.get(
        biasKey({ ...follower.owner, id: satellite, receiver: undefined, channel: undefined, sinceGpsS: undefined }),
      );
      if (satelliteNs !== undefined) own.valuesNs.push(sumNs - satelliteNs);
    }
    if (own.valuesNs.length) receivers.set(key, own);
  }
  return [...receivers.values()].map(({ follower, valuesNs }) => {
    const biasNs = median(valuesNs);
    // A residual of 1 ns is added to the scatter, so that a few passes that happen to agree do not seem exact.
    const squaresNs2 = valuesNs.reduce((sum, valueNs) => sum + (valueNs - biasNs) ** 2, 1);
    return { ...follower.owner, biasNs, sigmaNs: Math.sqrt(FLOOR_SIGMA_NS ** 2 + squaresNs2 / valuesNs.length ** 2) };
  });
}
