import { multiplesBetween, wrapLongitude } from '@ionogrid/gnss';

function degrees(valueDeg: number, [positive, negative]: string): string {
  const sizeDeg = Number(Math.abs(valueDeg).toFixed(2));
  return `${sizeDeg}°${sizeDeg % 180 === 0 ? '' : valueDeg > 0 ? positive : negative}`;
}

export const latitudeWords = (latDeg: number): string => degrees(latDeg, 'NS');
export const longitudeWords = (lonDeg: number): string => degrees(wrapLongitude(lonDeg), 'EW');

/** The multiples of the finest step that keeps them a given share of the span apart, or else of the coarsest. */
export function ticksDeg(firstDeg: number, spanDeg: number, stepsDeg: number[], apartShare: number): number[] {
  const stepDeg = stepsDeg.find((step) => step / spanDeg >= apartShare) ?? stepsDeg[stepsDeg.length - 1];
  // The slack keeps a tick on the edge from being lost to rounding.
  return multiplesBetween(firstDeg - 1e-9, firstDeg + spanDeg + 1e-9, stepDeg);
}
