import { createHash } from 'node:crypto';
import { biasKey, biasOwnersOf, codeTecuPerBiasNs, type Follower } from '../../biases/bias';
import type { PointInTime } from './field';
import { highestPoint, type Pass } from './passes';

/**
 * Solving for biases costs the cube of their number, and a dense network's phases leave little for levels to add. So
 * only this many stations, the anchors, give levels. The others give phase changes, and are calibrated afterwards.
 */
const MOST_ANCHORS = 16;
/** A follower's levels all count alike, so short and low passes are left out. */
const LEAST_FOLLOWER_WEIGHT = 10;

/** By a hash of the id: that scatters them over the network, and keeps them the same as other stations come and go. */
export function anchorsOf(passes: Pass[]): Set<string> {
  const rankOf = (station: string): number => createHash('sha256').update(station).digest().readUInt32BE();
  const stations = [...new Set(passes.map((pass) => pass.station))].map((id) => ({ id, rank: rankOf(id) }));
  return new Set(
    stations
      .sort((a, b) => a.rank - b.rank)
      .slice(0, MOST_ANCHORS)
      .map(({ id }) => id),
  );
}

/** What the other stations' levels exceed the field by: the sum of each one's satellite and receiver biases. */
export function followersOf(
  passes: Pass[],
  anchors: Set<string>,
  vtecTecuAt: (point: PointInTime) => number,
): Follower[] {
  const followers = new Map<string, Follower>();
  for (const pass of passes) {
    if (anchors.has(pass.station) || pass.levelWeight < LEAST_FOLLOWER_WEIGHT) continue;
    const top = highestPoint(pass);
    const sumNs = (top.phaseTecu + pass.levelTecu - top.obliquity * vtecTecuAt(top)) / codeTecuPerBiasNs(pass);
    const [, owner] = biasOwnersOf(pass.station, pass);
    const follower = followers.get(biasKey(owner)) ?? { owner, levels: [] };
    follower.levels.push([pass.satellite, Math.round(sumNs * 100) / 100]);
    followers.set(biasKey(owner), follower);
  }
  return [...followers.values()];
}
