import type { IndexName } from './thresholds';

const WORDS: Record<IndexName, (value: number) => string> = {
  departure: (value) =>
    `VTEC ${Math.round(100 * Math.abs(10 ** value - 1))}% ${value > 0 ? 'above' : 'below'} the quiet median`,
  roti: (value) => `ROTI of ${value.toFixed(1)} TECU/min`,
  gradient: (value) => `gradients of ${Math.round(value)} mTECU/km`,
  vtec: (value) => `VTEC of ${Math.round(value)} TECU`,
  sudden: (value) => `a sudden increase of ${value.toFixed(1)} TECU across the sunlit stations`,
};

/** As `VTEC of 131 TECU, ROTI of 0.8 TECU/min`. */
export function reasonWords(reasons: { index: IndexName; value: number }[]): string {
  return reasons.map(({ index, value }) => WORDS[index](value)).join(', ');
}
