import { cellOf, type Grid } from '@ionogrid/gnss';
import type { Equations } from '../algebra/equations';

/** Numbers the unknowns of a grid with `layers` values at each node, along the shorter side first for a narrow band. */
export class Lattice {
  readonly size: number;
  readonly rowStride: number;
  readonly columnStride: number;

  constructor(
    readonly grid: Grid,
    readonly layers = 1,
  ) {
    this.size = grid.rows * grid.columns * layers;
    this.rowStride = grid.rows <= grid.columns ? layers : grid.columns * layers;
    this.columnStride = grid.rows <= grid.columns ? grid.rows * layers : layers;
  }

  unknownAt(row: number, column: number): number {
    return row * this.rowStride + column * this.columnStride;
  }

  /** Visits the four vertices around a point with their bilinear weights. The point must lie within the grid. */
  forVertices(latDeg: number, lonDeg: number, visit: (unknown: number, weight: number) => void): void {
    const cell = cellOf(this.grid, latDeg, lonDeg);
    if (!cell) throw new RangeError(`${latDeg}°, ${lonDeg}° lies outside the model's grid.`);
    const southWest = this.unknownAt(Math.floor(cell.node / this.grid.columns), cell.node % this.grid.columns);
    visit(southWest, (1 - cell.north) * (1 - cell.east));
    visit(southWest + this.columnStride, (1 - cell.north) * cell.east);
    visit(southWest + this.rowStride, cell.north * (1 - cell.east));
    visit(southWest + this.rowStride + this.columnStride, cell.north * cell.east);
  }

  /** Smoothness leaves the mean level free, and the biases could take it over. This holds it very loosely. */
  anchor(equations: Equations): void {
    equations.term(0, 1);
    equations.equals(0, 1000);
  }

  addTerms(equations: Equations, latDeg: number, lonDeg: number, factor: number): void {
    this.forVertices(latDeg, lonDeg, (unknown, weight) => equations.term(unknown, factor * weight));
  }

  valueAt(solution: Float64Array, latDeg: number, lonDeg: number, layer = 0): number {
    let value = 0;
    this.forVertices(latDeg, lonDeg, (unknown, weight) => (value += weight * solution[unknown + layer]));
    return value;
  }
}
