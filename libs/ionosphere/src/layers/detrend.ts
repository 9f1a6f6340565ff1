import { HOUR_S, MINUTE_S, modifiedObliquity, RAD_PER_DEG, type Span } from '@ionogrid/gnss';

/* The SQL function `ionogrid.detrended_tec` does the same, and a test holds the two together. */

/** A parabola follows a trend less well at its end than in its middle, so the causal window is the shorter. */
const WINDOWS_S = { centred: [30 * MINUTE_S, 30 * MINUTE_S], causal: [30 * MINUTE_S, 0] };
/** A parabola through less than 25 minutes would follow the waves themselves. */
const FEWEST_SAMPLES = 50;
/** Lower rays' trend bends faster than a parabola can follow. */
const MASK_DEG = 25;

/** An arc's samples, in time order. */
export interface PhaseSeries {
  gpsS: ArrayLike<number>;
  phaseTecu: ArrayLike<number>;
}

/** Both ends count. A causal trend rests on no later sample. */
export function trendWindow(gpsS: number, isCausal: boolean): Span {
  const [beforeS, afterS] = WINDOWS_S[isCausal ? 'causal' : 'centred'];
  return { fromS: gpsS - beforeS, toS: gpsS + afterS };
}

/**
 * What travelling disturbances add to vertical TEC at one of an arc's samples: its phase TEC less a parabola through the
 * hour around it, or the half hour before it, over the mapping function. NaN if the arc is too short or the ray too low.
 */
export function detrendedTecuAt(
  { gpsS, phaseTecu }: PhaseSeries,
  index: number,
  elevationDeg: number,
  isCausal: boolean,
): number {
  if (elevationDeg < MASK_DEG) return NaN;
  const { fromS, toS } = trendWindow(gpsS[index], isCausal);
  let first = index;
  while (gpsS[first - 1] >= fromS) first--;
  // The sums of xᵏ and of y·xᵏ, with the sample itself at the origin.
  let [n, x1, x2, x3, x4, y0, y1, y2] = [0, 0, 0, 0, 0, 0, 0, 0];
  for (let at = first; gpsS[at] <= toS; at++) {
    const x = (gpsS[at] - gpsS[index]) / HOUR_S;
    const y = phaseTecu[at] - phaseTecu[index];
    n++;
    x1 += x;
    x2 += x * x;
    x3 += x * x * x;
    x4 += x * x * x * x;
    y0 += y;
    y1 += y * x;
    y2 += y * x * x;
  }
  if (n < FEWEST_SAMPLES) return NaN;
  // The parabola's value at the origin, by Cramer's rule.
  const [c0, c1, c2] = [x2 * x4 - x3 * x3, x2 * x3 - x1 * x4, x1 * x3 - x2 * x2];
  const trendTecu = (c0 * y0 + c1 * y1 + c2 * y2) / (c0 * n + c1 * x1 + c2 * x2);
  return -trendTecu / modifiedObliquity(elevationDeg * RAD_PER_DEG);
}
