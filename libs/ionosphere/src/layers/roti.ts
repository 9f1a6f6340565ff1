import { MINUTE_S } from '@ionogrid/gnss';

export const ROTI_WINDOW_S = 5 * MINUTE_S;
const FEWEST_RATES = 4;

/**
 * The rate-of-TEC index (Pi et al., 1997): the standard deviation of slant TEC's rate, in TECU a minute, over an
 * arc's samples from `fromIndex` up to, but without, `toIndex`. NaN if they are too few.
 */
export function rotiOf(
  gpsS: ArrayLike<number>,
  phaseTecu: ArrayLike<number>,
  fromIndex: number,
  toIndex: number,
): number {
  const count = toIndex - fromIndex - 1;
  if (count < FEWEST_RATES) return NaN;
  let [sum, squares] = [0, 0];
  for (let index = fromIndex + 1; index < toIndex; index++) {
    const rate = (MINUTE_S * (phaseTecu[index] - phaseTecu[index - 1])) / (gpsS[index] - gpsS[index - 1]);
    sum += rate;
    squares += rate * rate;
  }
  return Math.sqrt(Math.max(0, squares / count - (sum / count) ** 2));
}
