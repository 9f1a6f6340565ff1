import { wrapLongitude } from './geodesy';
import { eastDegOf, type Grid, northDegOf } from './grid';
import { looksSwapped, type Region } from './region';

/** The equator and the meridians of 0° and 180° belong to no hemisphere. */
function angleWords(angleDeg: number, [positive, negative]: string, mostDecimals: number): string {
  const sizeDeg = Number(Math.abs(angleDeg).toFixed(mostDecimals));
  return `${sizeDeg}°${sizeDeg % 180 === 0 ? '' : angleDeg > 0 ? positive : negative}`;
}

/** As `36.5°N`. */
export function latitudeWords(latDeg: number, mostDecimals = 2): string {
  return angleWords(latDeg, 'NS', mostDecimals);
}

export function longitudeWords(lonDeg: number, mostDecimals = 2): string {
  return angleWords(wrapLongitude(lonDeg), 'EW', mostDecimals);
}

export function regionWords({ southDeg, northDeg, westDeg, eastDeg }: Region): string {
  const longitudes =
    eastDeg - westDeg >= 360 ? 'all longitudes' : `${longitudeWords(westDeg)} to ${longitudeWords(eastDeg)}`;
  return `${latitudeWords(southDeg)} to ${latitudeWords(northDeg)}, ${longitudes}`;
}

export function gridWords(grid: Grid): string {
  return regionWords({ ...grid, northDeg: northDegOf(grid), eastDeg: eastDegOf(grid) });
}

/** A warning, if the region looks swapped. */
export function swapWarning(region: Region): string | undefined {
  if (!looksSwapped(region)) return undefined;
  const widthDeg = Math.round(region.eastDeg - region.westDeg);
  return `The region runs east from ${longitudeWords(region.westDeg)} across 180°, and is ${widthDeg}° wide. If west and east are swapped, give west first.`;
}
