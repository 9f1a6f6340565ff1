import { BLANK, MINUS, ZERO } from '../text/line';

/** An observation is F14.3, then its loss-of-lock indicator and its signal strength. */
export const FIELD_WIDTH = 16;
export const VALUE_WIDTH = 14;
export const RINEX_2_FIELDS_PER_LINE = 5;
const POINT = 0x2e;
const POINT_COLUMN = 10;

/** Gives the count. A call of `Buffer.copy` costs more than a line's bytes do. */
export function copyShort(source: Buffer, from: number, count: number, target: Buffer, to: number): number {
  for (let byte = 0; byte < count; byte++) target[to + byte] = source[from + byte];
  return count;
}

/** Writes a value into a row's fields. NaN, or one that does not fit, leaves it blank. `toFixed` takes several times as long. */
export function writeValue(text: Buffer, field: number, value: number): void {
  const start = field * FIELD_WIDTH;
  const thousandths = Math.round(Math.abs(value) * 1000);
  let at = start + VALUE_WIDTH;
  if (thousandths < (value < 0 ? 1e12 : 1e13)) {
    // In two parts, so that each is a small integer.
    const high = Math.floor(thousandths / 1e8);
    let rest = (thousandths - high * 1e8) | 0;
    for (let digit = 0; digit < 4 || rest || (high && digit <= 8); digit++) {
      if (digit === 8) rest = high | 0;
      if (at === start + POINT_COLUMN + 1) text[--at] = POINT;
      text[--at] = ZERO + (rest % 10);
      rest = (rest / 10) | 0;
    }
    if (value < 0 && thousandths) text[--at] = MINUS;
  }
  while (at > start) text[--at] = BLANK;
}
