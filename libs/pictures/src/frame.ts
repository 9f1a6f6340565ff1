import { type Grid, type LatLon, RAD_PER_DEG, wrapLongitude } from '@ionogrid/gnss';
import type { Point } from './svg';

/** Limits of width over height: a strip of a region is stretched, to stay legible. */
const NARROWEST = 0.25;
const WIDEST = 4;

/** A grid laid on a rectangle of pixels, equirectangular. */
export class Frame {
  readonly latSpanDeg: number;
  readonly lonSpanDeg: number;
  readonly middle: LatLon;

  constructor(
    readonly grid: Grid,
    readonly widthPx: number,
    readonly heightPx: number,
  ) {
    this.latSpanDeg = Math.max(grid.rows - 1, 1) * grid.latStepDeg;
    this.lonSpanDeg = Math.max(grid.columns - 1, 1) * grid.lonStepDeg;
    this.middle = { latDeg: grid.southDeg + this.latSpanDeg / 2, lonDeg: grid.westDeg + this.lonSpanDeg / 2 };
  }

  /** For a longitude that runs on past 180° as the grid's do. */
  xOf(lonDeg: number): number {
    return ((lonDeg - this.grid.westDeg) / this.lonSpanDeg) * this.widthPx;
  }

  yOf(latDeg: number): number {
    return (1 - (latDeg - this.grid.southDeg) / this.latSpanDeg) * this.heightPx;
  }

  /** For a longitude in any turn of the circle. */
  pixelOf({ latDeg, lonDeg }: LatLon): Point {
    return [this.xOf(wrapLongitude(lonDeg, this.middle.lonDeg)), this.yOf(latDeg)];
  }

  /** The nearest place within the frame. */
  placeAt(x: number, y: number): LatLon {
    const share = (value: number): number => Math.max(0, Math.min(value, 1));
    return {
      latDeg: this.grid.southDeg + share(1 - y / this.heightPx) * this.latSpanDeg,
      lonDeg: this.grid.westDeg + share(x / this.widthPx) * this.lonSpanDeg,
    };
  }

  holds([x, y]: number[], marginPx = 0): boolean {
    return Math.min(x, y, this.widthPx - x, this.heightPx - y) >= marginPx;
  }

  clamp([x, y]: Point): Point {
    return [Math.max(0, Math.min(x, this.widthPx)), Math.max(0, Math.min(y, this.heightPx))];
  }
}

/** The width over height at which a grid is true to shape at its middle latitude. */
export function trueAspectOf(grid: Grid): number {
  const { latSpanDeg, lonSpanDeg, middle } = new Frame(grid, 1, 1);
  return (lonSpanDeg * Math.cos(middle.latDeg * RAD_PER_DEG)) / latSpanDeg;
}

export function frameWithin(grid: Grid, maxWidthPx: number, maxHeightPx: number): Frame {
  const aspect = Math.max(NARROWEST, Math.min(trueAspectOf(grid), WIDEST));
  const widthPx = Math.round(Math.min(maxWidthPx, maxHeightPx * aspect));
  return new Frame(grid, widthPx, Math.round(widthPx / aspect));
}
