import { TILE, TILE_AREA } from './tiles';
import { DOUBLE_BYTES, kernels, withMatrices, workspace } from './workspace';

/** A matrix for the SIMD kernels, in the panels of `tiles.ts`, padded with zeros. Make it within `withMatrices`. */
export class DenseMatrix {
  readonly panels: number;
  readonly tiles: number;
  private readonly start: number;
  protected readonly address: number;

  constructor(
    readonly rows: number,
    readonly columns: number,
    isLowerHalf = false,
  ) {
    this.panels = Math.ceil(rows / TILE);
    this.tiles = Math.ceil(columns / TILE);
    this.start = workspace.reserve(this.panels * this.tiles * TILE_AREA);
    for (let panel = 0, at = this.start; panel < this.panels; panel++, at += this.tiles * TILE_AREA)
      workspace.doubles.fill(0, at, at + (isLowerHalf ? panel + 1 : this.tiles) * TILE_AREA);
    this.address = this.start * DOUBLE_BYTES;
  }

  /** A row's entries lie `TILE` apart, from here. */
  rowStart(row: number): number {
    return this.start + (row >> 2) * this.tiles * TILE * TILE + (row & 3);
  }

  get(row: number, column: number): number {
    return workspace.doubles[this.rowStart(row) + TILE * column];
  }

  set(row: number, column: number, value: number): void {
    workspace.doubles[this.rowStart(row) + TILE * column] = value;
  }

  add(row: number, column: number, value: number): void {
    workspace.doubles[this.rowStart(row) + TILE * column] += value;
  }

  /** Adds scale · values to the first `count` entries of a row. */
  addToRow(row: number, scale: number, values: Float64Array, count = this.columns): void {
    const { doubles } = workspace;
    for (let column = 0, at = this.rowStart(row); column < count; column++, at += TILE)
      doubles[at] += scale * values[column];
  }

  /** Adds scale · weightᵢ · weightⱼ · correlation(i, j). With one set of points, only to the lower half. */
  addCorrelations(scale: number, rows: Points, columns: Points = rows): void {
    kernels.addCorrelations(this.address, rows.address, rows.panels, columns.address, columns.panels, scale);
  }

  /** this ← this · L⁻ᵀ. A row's sum of squares is then its quadratic form in (L · Lᵀ)⁻¹. */
  divideByTransposed(factor: SymmetricMatrix, isUpper = false): void {
    kernels.divideRows(this.address, this.panels, factor.address, factor.panels, isUpper);
  }

  rowSquares(row: number): number {
    const { doubles } = workspace;
    let sum = 0;
    for (let at = this.rowStart(row), end = at + TILE * this.columns; at < end; at += TILE) sum += doubles[at] ** 2;
    return sum;
  }

  /** The lower half of out −= this · thisᵀ. */
  subtractGramFrom(out: SymmetricMatrix, isUpper = false): void {
    kernels.subtractGram(out.address, this.address, this.panels, this.tiles, isUpper);
  }
}

/** Only the lower half counts. The tiles above the diagonal are not even cleared. */
export class SymmetricMatrix extends DenseMatrix {
  constructor(size: number) {
    super(size, size, true);
  }

  at(row: number, column: number): number {
    return row < column ? this.get(column, row) : this.get(row, column);
  }

  /** Adds Σ scale · term in one pass. The terms must have been made one after another. */
  addScaled(scales: number[], terms: SymmetricMatrix[]): void {
    const bytes = this.panels ** 2 * TILE_AREA * DOUBLE_BYTES;
    if (terms.some((term, index) => term.address !== terms[0].address + index * bytes))
      throw new RangeError('The terms of a sum do not lie one after another.');
    withMatrices(() =>
      kernels.addScaled(
        this.address,
        terms[0].address,
        terms.length,
        this.panels,
        workspace.copy(scales) * DOUBLE_BYTES,
      ),
    );
  }

  /**
   * tr(this · one) and tr(this · other), in one pass. All must come from the kernels, which fill the tiles on the diagonal
   * on both sides of it.
   */
  tracesWith(one: SymmetricMatrix, other: SymmetricMatrix): [number, number] {
    return withMatrices(() => {
      const sums = workspace.take(2);
      kernels.addTraces(sums * DOUBLE_BYTES, this.address, one.address, other.address, this.panels);
      return [workspace.doubles[sums], workspace.doubles[sums + 1]];
    });
  }

  /** Becomes its own Cholesky factor L. */
  factor(): void {
    for (let row = this.rows; row < this.panels * TILE; row++) this.set(row, row, 1);
    if (!kernels.factor(this.address, this.panels)) throw new Error('A covariance matrix is not positive definite.');
  }

  /** Once factored: (L · Lᵀ)⁻¹ · values. */
  solve(values: Float64Array): Float64Array {
    return withMatrices(() => {
      // With zeros for the padding's rows.
      const start = workspace.take(this.panels * TILE);
      workspace.doubles.set(values, start);
      kernels.solve(this.address, this.panels, start * DOUBLE_BYTES);
      return workspace.doubles.slice(start, start + this.rows);
    });
  }

  /** Once factored: −(L · Lᵀ)⁻¹. The sign spares a pass, as the kernels only subtract. */
  negatedInverse(): SymmetricMatrix {
    const inverse = new SymmetricMatrix(this.rows);
    withMatrices(() => {
      const upper = new DenseMatrix(this.rows, this.rows);
      for (let row = 0; row < this.rows; row++) upper.set(row, row, 1);
      upper.divideByTransposed(this, true);
      upper.subtractGramFrom(inverse, true);
    });
    return inverse;
  }
}

const WEIGHT_COLUMN = 4;

/** Weighted points in four coordinates. Two at a distance r have the correlation (1 − r)⁸ (1 + 8r), and none past 1. */
export class Points extends DenseMatrix {
  constructor(count: number) {
    super(count, WEIGHT_COLUMN + 1);
  }

  place(point: number, x: number, y: number, z: number, t: number, weight: number): void {
    const { doubles } = workspace;
    const at = this.rowStart(point);
    doubles[at] = x;
    doubles[at + TILE] = y;
    doubles[at + 2 * TILE] = z;
    doubles[at + 3 * TILE] = t;
    doubles[at + WEIGHT_COLUMN * TILE] = weight;
  }

  /** For each point, the sum over the sources of their weight times their correlation with it. */
  sumsOver(sources: Points): Float64Array {
    kernels.sumCorrelations(this.address, this.panels, sources.address, sources.panels);
    const sums = new Float64Array(this.rows);
    for (let point = 0; point < sums.length; point++) sums[point] = this.get(point, WEIGHT_COLUMN);
    return sums;
  }
}
