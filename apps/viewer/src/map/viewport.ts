import { type Grid, wrapLongitude } from '@ionogrid/gnss';
import { Frame, trueAspectOf } from '@ionogrid/pictures/browser';
import { max } from 'd3-array';
import type { Place } from '../api';

/** Limits of width over height: a strip of a region is stretched, to stay legible. */
const NARROWEST = 0.5;
const WIDEST = 3;
const STATION_MARGIN_PX = 36;
export const MOST_ZOOM = 24;

/** At a scale of 1 the whole region just fits. */
export interface Zoom extends Place {
  scale: number;
}

function frameOver(
  southDeg: number,
  westDeg: number,
  latSpanDeg: number,
  lonSpanDeg: number,
  widthPx: number,
  heightPx: number,
): Frame {
  return new Frame(
    { southDeg, westDeg, latStepDeg: latSpanDeg, lonStepDeg: lonSpanDeg, rows: 2, columns: 2 },
    widthPx,
    heightPx,
  );
}

/** A region seen through a box of pixels. */
export class Viewport {
  /** The region at a scale of 1. */
  readonly whole: Frame;

  constructor(
    grid: Grid,
    readonly widthPx: number,
    readonly heightPx: number,
  ) {
    const aspect = Math.max(NARROWEST, Math.min(trueAspectOf(grid), WIDEST));
    const wholeWidthPx = Math.min(widthPx, heightPx * aspect);
    this.whole = new Frame(grid, wholeWidthPx, wholeWidthPx / aspect);
  }

  /** The region fills the box, unless that would hide one of its stations. */
  usualZoom(stations: Place[]): Zoom {
    const { whole, widthPx, heightPx } = this;
    const pixels = stations.map((place) => whole.pixelOf(place)).filter((pixel) => whole.holds(pixel));
    const roomFor = (axis: number, boxPx: number, wholePx: number): number =>
      (boxPx / 2 - STATION_MARGIN_PX) / (max(pixels, (pixel) => Math.abs(pixel[axis] - wholePx / 2)) ?? 0);
    const filling = Math.max(widthPx / whole.widthPx, heightPx / whole.heightPx);
    const scale = Math.min(filling, roomFor(0, widthPx, whole.widthPx), roomFor(1, heightPx, whole.heightPx));
    return { ...whole.middle, scale: Math.max(1, scale) };
  }

  frameAt({ latDeg, lonDeg, scale }: Zoom): Frame {
    const { whole, widthPx, heightPx } = this;
    const latSpanDeg = (whole.latSpanDeg * heightPx) / whole.heightPx / scale;
    const lonSpanDeg = (whole.lonSpanDeg * widthPx) / whole.widthPx / scale;
    const westDeg = wrapLongitude(lonDeg, whole.middle.lonDeg) - lonSpanDeg / 2;
    return frameOver(latDeg - latSpanDeg / 2, westDeg, latSpanDeg, lonSpanDeg, widthPx, heightPx);
  }

  /** The part of the region that a frame shows, and its place in that frame. */
  regionIn(frame: Frame): { part: Frame; left: number; top: number } {
    const { grid, latSpanDeg, lonSpanDeg } = this.whole;
    const [left, top] = frame.clamp([frame.xOf(grid.westDeg), frame.yOf(grid.southDeg + latSpanDeg)]);
    const [right, bottom] = frame.clamp([frame.xOf(grid.westDeg + lonSpanDeg), frame.yOf(grid.southDeg)]);
    const [southWest, northEast] = [frame.placeAt(left, bottom), frame.placeAt(right, top)];
    const spansDeg = [northEast.latDeg - southWest.latDeg, northEast.lonDeg - southWest.lonDeg] as const;
    const sizePx = [Math.max(1, right - left), Math.max(1, bottom - top)] as const;
    return { part: frameOver(southWest.latDeg, southWest.lonDeg, ...spansDeg, ...sizePx), left, top };
  }
}
