import { min } from 'd3-array';

/** Fading starts where sigma passes both this share of the value and this multiple of the map's best sigma. */
export const SHARE_OF_VALUE = 0.1;
export const MULTIPLE_OF_BEST = 1.5;
/** It is complete where sigma is this many times larger again. */
const FULL_FADE_FACTOR = 3;

/** For each node, from 0 where the map is measured to 1 where it is a guess. */
export function doubtOf(vtecTecu: ArrayLike<number>, sigmaTecu: ArrayLike<number>): Float64Array {
  const sigmas = Float64Array.from(sigmaTecu);
  const bestTecu = min(sigmas) ?? 0;
  return sigmas.map((sigma, node) => {
    const startTecu = Math.max(SHARE_OF_VALUE * vtecTecu[node], MULTIPLE_OF_BEST * bestTecu);
    return Math.max(0, Math.min(Math.log(sigma / startTecu) / Math.log(FULL_FADE_FACTOR), 1));
  });
}
