import { quickselect } from 'd3-array';

/** Below this, sorting is the quicker way to a median. */
const FEWEST_TO_SELECT = 2000;

/** Allocating room for a few values costs more than sorting them. */
const few = new Float64Array(FEWEST_TO_SELECT);

/** It reorders the values. */
function medianInPlace(values: Float64Array): number {
  const [lower, upper] = [(values.length - 1) >> 1, values.length >> 1];
  if (values.length < FEWEST_TO_SELECT || values.some(Number.isNaN)) {
    values.sort();
    return (values[lower] + values[upper]) / 2;
  }
  quickselect(values, upper, 0, values.length - 1, (a, b) => (a as number) - (b as number));
  return (values.subarray(0, lower + 1).reduce((a, b) => Math.max(a, b)) + values[upper]) / 2;
}

/** NaN for no values. */
export function median(values: ArrayLike<number>): number {
  if (values.length >= FEWEST_TO_SELECT) return medianInPlace(new Float64Array(values));
  few.set(values);
  return medianInPlace(few.subarray(0, values.length));
}

/** The standard deviation about zero, from the median size, so that outliers do not count. */
export function robustSigma(values: ArrayLike<number>): number {
  const sizes = new Float64Array(values);
  for (let at = 0; at < sizes.length; at++) sizes[at] = Math.abs(sizes[at]);
  return 1.4826 * medianInPlace(sizes);
}

/** A fraction that depends on the text alone (FNV-1a, and a final mix). */
export function fractionOf(text: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  hash = Math.imul(hash ^ (hash >>> 15), 0x9e3779b1);
  return ((hash ^ (hash >>> 13)) >>> 0) / 2 ** 32;
}
