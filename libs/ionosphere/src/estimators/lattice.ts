import { cellOf, type Grid } from '@ionogrid/gnss';
import type { Equations } from '../algebra/equations';

export const VERTICES = 4;

export interface Vertices {
  unknowns: Int32Array;
  weights: Float64Array;
}

/** Numbers the unknowns of a grid with `layers` values at each node, along the shorter side first for a narrow band. */
export class Lattice {
  readonly size: number;
  readonly rowStride: number;
  readonly columnStride: number;
  private readonly vertices: Vertices = { unknowns: new Int32Array(VERTICES), weights: new Float64Array(VERTICES) };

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

  /** The four vertices around a point within the grid, with their bilinear weights. The next call overwrites them. */
  verticesAt(latDeg: number, lonDeg: number): Vertices {
    const cell = cellOf(this.grid, latDeg, lonDeg);
    if (!cell) throw new RangeError(`${latDeg}°, ${lonDeg}° lies outside the model's grid.`);
    const { unknowns, weights } = this.vertices;
    const southWest = this.unknownAt(Math.floor(cell.node / this.grid.columns), cell.node % this.grid.columns);
    for (let vertex = 0; vertex < VERTICES; vertex++) {
      const north = vertex >> 1;
      const east = vertex & 1;
      unknowns[vertex] = southWest + this.unknownAt(north, east);
      weights[vertex] = (north ? cell.north : 1 - cell.north) * (east ? cell.east : 1 - cell.east);
    }
    return this.vertices;
  }

  /** Smoothness leaves the mean level free, and the biases could take it over. This holds it very loosely. */
  anchor(equations: Equations): void {
    equations.term(0, 1);
    equations.equals(0, 1000);
  }

  addTerms(equations: Equations, latDeg: number, lonDeg: number, factor: number): void {
    const { unknowns, weights } = this.verticesAt(latDeg, lonDeg);
    for (let vertex = 0; vertex < VERTICES; vertex++) equations.term(unknowns[vertex], factor * weights[vertex]);
  }

  valueAt(solution: Float64Array, latDeg: number, lonDeg: number, layer = 0): number {
    const { unknowns, weights } = this.verticesAt(latDeg, lonDeg);
    let value = 0;
    for (let vertex = 0; vertex < VERTICES; vertex++) value += weights[vertex] * solution[unknowns[vertex] + layer];
    return value;
  }
}
