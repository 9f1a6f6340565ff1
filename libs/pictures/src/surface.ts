import type { Grid } from '@ionogrid/gnss';
import { extent, mean } from 'd3-array';
import { contours } from 'd3-contour';
import type { Frame } from './frame';
import type { Point } from './svg';

/** Contours are traced on a lattice this fine, so that they curve. */
const LATTICE_PX = 9;

/** Carries the values three nodes into the blanks: two for the cubic, and one for the lattice. */
function spreadIntoBlanks({ columns }: Grid, vtecTecu: ArrayLike<number>): Float64Array {
  let values = Float64Array.from(vtecTecu);
  for (let pass = 0; pass < 3; pass++) {
    values = values.map((value, node, all) => {
      if (Number.isFinite(value)) return value;
      const column = node % columns;
      const middles = [node, ...(column > 0 ? [node - 1] : []), ...(column < columns - 1 ? [node + 1] : [])];
      return mean(middles.flatMap((middle) => [all[middle - columns], all[middle], all[middle + columns]])) ?? NaN;
    });
  }
  return values;
}

/** A Catmull-Rom spline through `count` evenly spaced values, carried on straight at the ends. */
function spline(valueAt: (index: number) => number, count: number, share: number): number {
  if (count === 1) return valueAt(0);
  const index = Math.min(Math.floor(share * (count - 1)), count - 2);
  const t = share * (count - 1) - index;
  const b = valueAt(index);
  const c = valueAt(index + 1);
  const a = index > 0 ? valueAt(index - 1) : 2 * b - c;
  const d = index < count - 2 ? valueAt(index + 2) : 2 * c - b;
  return b + 0.5 * t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)));
}

/** A smooth surface through a map's nodes. */
export class Surface {
  readonly minTecu: number;
  readonly maxTecu: number;
  private readonly across: number;
  private readonly down: number;
  private readonly latticeTecu: number[] = [];

  constructor(
    private readonly frame: Frame,
    vtecTecu: ArrayLike<number>,
  ) {
    const { rows, columns } = frame.grid;
    const nodesTecu = spreadIntoBlanks(frame.grid, vtecTecu);
    const [minTecu = 0, maxTecu = 0] = extent(nodesTecu);
    this.minTecu = minTecu;
    this.maxTecu = maxTecu;
    this.across = Math.max(columns, Math.ceil(frame.widthPx / LATTICE_PX));
    this.down = Math.max(rows, Math.ceil(frame.heightPx / LATTICE_PX));
    for (let y = 0; y < this.down; y++) {
      const alongTecu = Array.from({ length: columns }, (_, column) =>
        spline((row) => nodesTecu[row * columns + column], rows, 1 - y / (this.down - 1)),
      );
      for (let x = 0; x < this.across; x++) {
        const tecu = spline((column) => alongTecu[column], columns, x / (this.across - 1));
        // A spline overshoots at a step, and must not show values beyond the map's own.
        this.latticeTecu.push(tecu > minTecu ? Math.min(tecu, maxTecu) : minTecu);
      }
    }
  }

  /** The outlines of the area at or above a level. They close along the frame's border. */
  ringsAt(levelTecu: number): Point[][] {
    const { frame, across, down } = this;
    const polygons = contours().size([across, down]).contour(this.latticeTecu, levelTecu).coordinates;
    // d3 puts value i at i + 0.5.
    const toPoint = ([x, y]: number[]): Point =>
      frame.clamp([((x - 0.5) / (across - 1)) * frame.widthPx, ((y - 0.5) / (down - 1)) * frame.heightPx]);
    return polygons.flat().map((ring) => ring.map(toPoint));
  }

  /** Fills `row` with the values at the middles of a row of the frame's pixels. They are linear within the lattice. */
  readRow(y: number, row: Float64Array): void {
    const { frame, across, down, latticeTecu } = this;
    const place = ((y + 0.5) / frame.heightPx) * (down - 1);
    const [start, share] = [Math.floor(place) * across, place % 1];
    const valueAt = (column: number): number =>
      latticeTecu[start + column] + share * (latticeTecu[start + across + column] - latticeTecu[start + column]);
    const columnsPerPx = (across - 1) / frame.widthPx;
    for (let column = 0, x = 0; column < across - 1; column++) {
      const [left, right] = [valueAt(column), valueAt(column + 1)];
      for (let along; (along = (x + 0.5) * columnsPerPx - column) < 1; x++) row[x] = left + along * (right - left);
    }
  }
}
