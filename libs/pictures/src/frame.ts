import { type Grid, RAD_PER_DEG, wrapLongitude } from '@ionogrid/gnss';
import type { Point } from './svg';

/** Limits of width over height: a strip of a region is stretched, to stay legible. */
const NARROWEST = 0.25;
const WIDEST = 4;

/** A grid laid on a rectangle of pixels, equirectangular and true to shape at its middle latitude. */
export class Frame {
  readonly latSpanDeg: number;
  readonly lonSpanDeg: number;
  readonly middleLonDeg: number;
  readonly widthPx: number;
  readonly heightPx: number;

  constructor(
    readonly grid: Grid,
    maxWidthPx: number,
    maxHeightPx: number,
  ) {
    this.latSpanDeg = Math.max(grid.rows - 1, 1) * grid.latStepDeg;
    this.lonSpanDeg = Math.max(grid.columns - 1, 1) * grid.lonStepDeg;
    this.middleLonDeg = grid.westDeg + this.lonSpanDeg / 2;
    const shape = (this.lonSpanDeg * Math.cos((grid.southDeg + this.latSpanDeg / 2) * RAD_PER_DEG)) / this.latSpanDeg;
    const aspect = Math.max(NARROWEST, Math.min(shape, WIDEST));
    this.widthPx = Math.round(Math.min(maxWidthPx, maxHeightPx * aspect));
    this.heightPx = Math.round(this.widthPx / aspect);
  }

  xOf(lonDeg: number): number {
    return ((lonDeg - this.grid.westDeg) / this.lonSpanDeg) * this.widthPx;
  }

  yOf(latDeg: number): number {
    return (1 - (latDeg - this.grid.southDeg) / this.latSpanDeg) * this.heightPx;
  }

  /** For a longitude in any turn of the circle. */
  pointOf(latDeg: number, lonDeg: number): Point {
    return [this.xOf(wrapLongitude(lonDeg, this.middleLonDeg)), this.yOf(latDeg)];
  }

  holds([x, y]: Point): boolean {
    return x >= 0 && x <= this.widthPx && y >= 0 && y <= this.heightPx;
  }

  clamp([x, y]: Point): Point {
    return [Math.max(0, Math.min(x, this.widthPx)), Math.max(0, Math.min(y, this.heightPx))];
  }
}
