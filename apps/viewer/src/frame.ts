import { eastDegOf, type Grid, northDegOf, RAD_PER_DEG, wrapLongitude } from '@ionogrid/gnss';
import type { Place } from './api';

/** Limits of width over height: a strip of a region is stretched, to stay legible. */
const NARROWEST = 0.5;
const WIDEST = 3;

/** A grid fitted into a box of pixels, equirectangular and true to shape at its middle latitude. */
export class Frame {
  readonly latSpanDeg: number;
  readonly lonSpanDeg: number;
  readonly middle: Place;
  readonly widthPx: number;
  readonly heightPx: number;

  constructor(
    readonly grid: Grid,
    mostWidthPx: number,
    mostHeightPx: number,
  ) {
    this.latSpanDeg = northDegOf(grid) - grid.southDeg;
    this.lonSpanDeg = eastDegOf(grid) - grid.westDeg;
    this.middle = { latDeg: grid.southDeg + this.latSpanDeg / 2, lonDeg: grid.westDeg + this.lonSpanDeg / 2 };
    const trueAspect = (this.lonSpanDeg * Math.cos(this.middle.latDeg * RAD_PER_DEG)) / this.latSpanDeg;
    const aspect = Math.max(NARROWEST, Math.min(trueAspect, WIDEST));
    this.widthPx = Math.max(1, Math.floor(Math.min(mostWidthPx, mostHeightPx * aspect)));
    this.heightPx = Math.ceil(this.widthPx / aspect);
  }

  /** For a longitude that runs on past 180° as the grid's do. */
  xOf(lonDeg: number): number {
    return ((lonDeg - this.grid.westDeg) / this.lonSpanDeg) * this.widthPx;
  }

  yOf(latDeg: number): number {
    return (1 - (latDeg - this.grid.southDeg) / this.latSpanDeg) * this.heightPx;
  }

  pixelOf({ latDeg, lonDeg }: Place): [number, number] {
    return [this.xOf(wrapLongitude(lonDeg, this.middle.lonDeg)), this.yOf(latDeg)];
  }

  /** The nearest place within the frame. */
  placeAt(x: number, y: number): Place {
    const share = (value: number): number => Math.max(0, Math.min(value, 1));
    return {
      latDeg: this.grid.southDeg + share(1 - y / this.heightPx) * this.latSpanDeg,
      lonDeg: this.grid.westDeg + share(x / this.widthPx) * this.lonSpanDeg,
    };
  }

  holds([x, y]: number[], marginPx = 0): boolean {
    return Math.min(x, y, this.widthPx - x, this.heightPx - y) >= marginPx;
  }
}
