import { UserError } from '@ionogrid/common';
import { type LatLon, wrapLongitude } from './geodesy';
import { eastDegOf, type Grid, northDegOf } from './grid';
import { ceilTo, floorTo } from '../time';

/** `westDeg` is from −180 to 180, and `eastDeg` is above it: past 180 for a region that crosses that meridian. */
export interface Region {
  southDeg: number;
  northDeg: number;
  westDeg: number;
  eastDeg: number;
}

/** An eastern edge that lies west of the western one means a region across 180°. */
export function regionOf(southDeg: number, northDeg: number, westDeg: number, eastDeg: number): Region {
  if (!(-90 <= southDeg && southDeg < northDeg && northDeg <= 90)) {
    throw new UserError('The order is south, north, west, east, with south below north and both within ±90°.');
  }
  const widthDeg = eastDeg > westDeg ? eastDeg - westDeg : eastDeg - westDeg + 360;
  if (Math.min(westDeg, eastDeg) < -360 || Math.max(westDeg, eastDeg) > 360 || westDeg === eastDeg || widthDeg > 360) {
    throw new UserError('West and east must differ, by 360° at most, and lie within ±360°.');
  }
  return { southDeg, northDeg, westDeg: wrapLongitude(westDeg), eastDeg: wrapLongitude(westDeg) + widthDeg };
}

/** Few regions cross 180° and span over half the Earth, but every one does whose west and east were swapped. */
export function looksSwapped({ westDeg, eastDeg }: Region): boolean {
  return eastDeg > 180 && eastDeg - westDeg > 180 && eastDeg - westDeg < 360;
}

/** The smallest region on multiples of `stepDeg` that holds the points with a margin. */
export function regionAround(points: LatLon[], marginDeg: number, stepDeg: number): Region {
  const lats = points.map((point) => point.latDeg);
  const lons = points.map((point) => wrapLongitude(point.lonDeg)).sort((a, b) => a - b);
  // The region is what remains of the circle without its widest empty stretch.
  const gaps = lons.map((lon, index) => (index ? lon - lons[index - 1] : lon + 360 - lons[lons.length - 1]));
  const widest = gaps.indexOf(Math.max(...gaps));
  const westDeg = floorTo(lons[widest] - marginDeg, stepDeg);
  const eastDeg = ceilTo(lons[widest] + 360 - gaps[widest] + marginDeg, stepDeg);
  return {
    southDeg: Math.max(ceilTo(-90, stepDeg), floorTo(Math.min(...lats) - marginDeg, stepDeg)),
    northDeg: Math.min(floorTo(90, stepDeg), ceilTo(Math.max(...lats) + marginDeg, stepDeg)),
    westDeg: wrapLongitude(westDeg),
    eastDeg: wrapLongitude(westDeg) + Math.min(eastDeg - westDeg, floorTo(360, stepDeg)),
  };
}

/** Nodes from the south-west corner on, reaching to the other edges or just past them. */
export function gridOver(region: Region, latStepDeg: number, lonStepDeg = latStepDeg): Grid {
  const nodesAcross = (spanDeg: number, stepDeg: number): number =>
    Math.max(1, Math.ceil(spanDeg / stepDeg - 1e-9)) + 1;
  return {
    southDeg: region.southDeg,
    westDeg: region.westDeg,
    latStepDeg,
    lonStepDeg,
    rows: nodesAcross(region.northDeg - region.southDeg, latStepDeg),
    columns: nodesAcross(region.eastDeg - region.westDeg, lonStepDeg),
  };
}

/** A grid of one cell, for testing whether a point lies within a margin of another grid. */
export function widened(grid: Grid, marginDeg: number): Grid {
  const [southDeg, westDeg] = [grid.southDeg - marginDeg, grid.westDeg - marginDeg];
  const [latStepDeg, lonStepDeg] = [northDegOf(grid) + marginDeg - southDeg, eastDegOf(grid) + marginDeg - westDeg];
  return { southDeg, westDeg, latStepDeg, lonStepDeg, rows: 2, columns: 2 };
}
