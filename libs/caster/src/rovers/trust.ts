import { MINUTE_S } from '@ionogrid/gnss';
import type { SlantAnswer } from '@ionogrid/store';

/** A forecast has lost the model's fine detail after half an hour, and a short baseline's difference lies in that. */
const DATA_AGE_S = { trusted: 30 * MINUTE_S, useless: 60 * MINUTE_S };
/** Sigma as a share of slant TEC. At night a small sigma is a large share, so slant TEC counts as at least `leastTecu`. */
const SIGMA_SHARE = { trusted: 0.5, useless: 1, leastTecu: 10 };

function fade(value: number, { trusted, useless }: { trusted: number; useless: number }): number {
  return Math.max(0, Math.min(1, (useless - value) / (useless - trusted)));
}

/** From 1 to 0, as the model grows too old or too uncertain to help. */
function trustIn({ stecTecu, sigmaTecu, dataAgeS }: SlantAnswer): number {
  return (
    fade(dataAgeS ?? Infinity, DATA_AGE_S) * fade(sigmaTecu / Math.max(stecTecu, SIGMA_SHARE.leastTecu), SIGMA_SHARE)
  );
}

/** What is put into the base's ranges to one satellite: the rover's slant TEC less the base's, as far as both are trusted. */
export function differenceTecu(rover: SlantAnswer | string, base: SlantAnswer | string): number {
  if (typeof rover === 'string' || typeof base === 'string') return 0;
  return Math.min(trustIn(rover), trustIn(base)) * (rover.stecTecu - base.stecTecu) || 0;
}
