/** NaN for no values. */
export function median(values: ArrayLike<number>): number {
  const sorted = new Float64Array(values).sort();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The standard deviation about zero, from the median size, so that outliers do not count. */
export function robustSigma(values: ArrayLike<number>): number {
  return 1.4826 * median(new Float64Array(values).map(Math.abs));
}
