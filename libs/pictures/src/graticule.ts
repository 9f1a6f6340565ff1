import { multiplesBetween } from '@ionogrid/gnss';

/** The multiples of the finest step that keeps them a given share of the span apart, or else of the coarsest. */
export function ticksDeg(firstDeg: number, spanDeg: number, stepsDeg: number[], apartShare: number): number[] {
  const stepDeg = stepsDeg.find((step) => step / spanDeg >= apartShare) ?? stepsDeg[stepsDeg.length - 1];
  // The slack keeps a tick on the edge from being lost to rounding.
  return multiplesBetween(firstDeg - 1e-9, firstDeg + spanDeg + 1e-9, stepDeg);
}
