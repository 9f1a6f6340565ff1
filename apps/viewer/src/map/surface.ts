import { type Grid, interpolate } from '@ionogrid/gnss';
import type { Frame } from '@ionogrid/pictures/browser';
import { extent, range, ticks } from 'd3-array';
import { contours } from 'd3-contour';
import { svg } from '../dom';
import type { Layer, Limits } from './layers';

const CELL_PX = 3;
const SHADES = 256;
const GREY = [128, 134, 143];
const MOST_FADE = 0.8;
const SEVERITIES = 8;

/** Values between the nodes are bilinear, as in the API. Beside a gap the nearest node's is used, so lone nodes show. */
export function valueAt(grid: Grid, values: number[], latDeg: number, lonDeg: number): number {
  const value = interpolate(grid, values, latDeg, lonDeg);
  if (!Number.isNaN(value)) return value;
  const row = Math.round((latDeg - grid.southDeg) / grid.latStepDeg);
  const column = Math.round((lonDeg - grid.westDeg) / grid.lonStepDeg);
  return values[row * grid.columns + column] ?? NaN;
}

/** Reads the layer's colours back from a canvas, since d3 gives them as CSS in more than one form. */
function paletteOf(layer: Layer): Uint8ClampedArray {
  const context = new OffscreenCanvas(SHADES, 1).getContext('2d') as OffscreenCanvasRenderingContext2D;
  for (const shade of range(SHADES)) {
    context.fillStyle = layer.colourAt(shade / (SHADES - 1));
    context.fillRect(shade, 0, 1, 1);
  }
  return context.getImageData(0, 0, SHADES, 1).data;
}

/** A layer's values, resampled from the grid to cells of a few pixels. */
export class Surface {
  private readonly columns: number;
  private readonly rows: number;
  private readonly values: number[];

  constructor(
    private readonly frame: Frame,
    grid: Grid,
    nodes: number[],
  ) {
    this.columns = Math.ceil(frame.widthPx / CELL_PX);
    this.rows = Math.ceil(frame.heightPx / CELL_PX);
    this.values = range(this.columns * this.rows).map((cell) => {
      const [x, y] = this.pixelOf([(cell % this.columns) + 0.5, Math.floor(cell / this.columns) + 0.5]);
      const { latDeg, lonDeg } = frame.placeAt(x, y);
      return valueAt(grid, nodes, latDeg, lonDeg);
    });
  }

  private pixelOf([column, row]: number[]): number[] {
    return [(column / this.columns) * this.frame.widthPx, (row / this.rows) * this.frame.heightPx];
  }

  paint(canvas: HTMLCanvasElement, layer: Layer, [low, high]: Limits, doubt?: Surface): void {
    const palette = paletteOf(layer);
    const image = new ImageData(this.columns, this.rows);
    this.values.forEach((value, cell) => {
      if (Number.isNaN(value)) return;
      const shade = Math.round((SHADES - 1) * Math.max(0, Math.min((value - low) / (high - low), 1)));
      const fade = MOST_FADE * (doubt?.values[cell] ?? 0);
      for (let channel = 0; channel < 3; channel++) {
        image.data[4 * cell + channel] = (1 - fade) * palette[4 * shade + channel] + fade * GREY[channel];
      }
      image.data[4 * cell + 3] = 255;
    });
    canvas.width = this.columns;
    canvas.height = this.rows;
    canvas.getContext('2d')?.putImageData(image, 0, 0);
  }

  /** Levels suit this map's own range, since a night's map spans little of a day's scale. A label goes where `takeRoom` allows. */
  contours(takeRoom: (pixel: number[]) => boolean): SVGElement[] {
    // Rings would follow the edges of the gaps, and not the values.
    if (this.values.some(Number.isNaN)) return [];
    const { frame } = this;
    const [low = 0, high = 0] = extent(this.values);
    const levels = ticks(low, Math.max(high, low + 1), SEVERITIES).filter((level) => level > low && level < high);
    const offDiagonal = ([x, y]: number[]): number => Math.abs(x / frame.widthPx + y / frame.heightPx - 1);
    const tracer = contours().size([this.columns, this.rows]);
    return levels.flatMap((level) => {
      const rings = tracer
        .contour(this.values, level)
        .coordinates.flat()
        .map((ring) => ring.map((point) => this.pixelOf(point)));
      // Contours close along the frame's edge, and that part is not drawn.
      const step = (point: number[], index: number, ring: number[][]): string =>
        (index && frame.holds(point, 1) && frame.holds(ring[index - 1], 1) ? 'L' : 'M') +
        point.map((px) => px.toFixed(1));
      const line = svg('path', { class: 'contour', d: rings.flatMap((ring) => ring.map(step)).join('') });
      const spots = rings.flat().filter((point) => frame.holds(point, 18));
      const spot = spots.sort((a, b) => offDiagonal(a) - offDiagonal(b)).find(takeRoom);
      if (!spot) return [line];
      return [line, svg('text', { class: 'level', x: spot[0], y: spot[1] + 4 }, String(level))];
    });
  }
}
