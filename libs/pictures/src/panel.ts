import type { Grid } from '@ionogrid/gnss';
import { drawAxes } from './axes';
import { coastlinePath } from './coastline';
import type { ColourScale } from './colour-scale';
import { drawContours } from './contour-lines';
import { doubtOf } from './doubt';
import type { Frame } from './frame';
import { LabelSpace } from './label-space';
import { shadingOf } from './shading';
import { drawStations, type StationMark } from './stations';
import { Surface } from './surface';
import { type Box, group, line, PAPER } from './svg';

export interface MapPicture {
  utcS: number;
  grid: Grid;
  /** In the order of `Grid`; NaN is left blank. */
  vtecTecu: ArrayLike<number>;
  /** With it, the picture fades where the map is a guess. */
  sigmaTecu?: ArrayLike<number>;
  stations: StationMark[];
}

/** One map in its axes, in layers from the bottom up. The SVG has its origin at the frame's top left. */
export interface Panel {
  shading: Uint8Array;
  /** What every map of the region has: coasts and axes. */
  outlines: string;
  labels: string;
}

/** Each run of nodes without a value along a row, out to half a step around it. */
function blankBoxes(frame: Frame, vtecTecu: ArrayLike<number>): Box[] {
  const { rows, columns } = frame.grid;
  const corner = (row: number, column: number): number[] =>
    frame
      .clamp([
        ((column - 0.5) / Math.max(columns - 1, 0.5)) * frame.widthPx,
        (1 - (row - 0.5) / Math.max(rows - 1, 0.5)) * frame.heightPx,
      ])
      .map(Math.round);
  const boxes: Box[] = [];
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      const first = column;
      while (column < columns && !Number.isFinite(vtecTecu[row * columns + column])) column++;
      if (column === first) continue;
      const [[left, top], [right, bottom]] = [corner(row + 1, first), corner(row, column)];
      boxes.push({ x: left, y: top, width: right - left, height: bottom - top });
    }
  }
  return boxes;
}

export function drawPanel(frame: Frame, map: MapPicture, scale: ColourScale): Panel {
  const surface = new Surface(frame, map.vtecTecu);
  const blanks = blankBoxes(frame, map.vtecTecu);
  const coast = coastlinePath(frame);
  // Stations have the first pick of the room for labels, and may be named over a blank.
  const space = new LabelSpace(frame);
  const stations = drawStations(frame, map.stations, space);
  for (const blank of blanks) space.take(blank);
  const contours = drawContours(frame, surface, space);
  const doubt = map.sigmaTecu && new Surface(frame, doubtOf(map.vtecTecu, map.sigmaTecu));
  return {
    shading: shadingOf(frame, scale, { vtec: surface, lines: contours.lines, doubt, blanks }),
    // A pale line under the coast keeps it visible on the darkest colours.
    outlines: group([1, 1], [line(coast, PAPER, 1, 0.7)]) + line(coast, '#000000', 1) + drawAxes(frame),
    labels: contours.labels + stations,
  };
}
