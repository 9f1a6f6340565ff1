import type { Equations } from './equations';
import { TILE, TILE_AREA } from './tiles';
import { DOUBLE_BYTES, kernels, withMatrices, workspace } from './workspace';

/** Normal equations N x = u of a few unknowns; `matrix` is N in full, row after row. */
export interface DenseSystem {
  matrix: Float64Array;
  rightSide: Float64Array;
}

/**
 * The normal equations of a field, whose unknowns are coupled only to near ones, and a border of biases, which
 * may be coupled to any. Only the lower half is held, each panel from its first nonzero tile to the diagonal;
 * the Cholesky factor fits in the same place.
 */
export class NormalSystem {
  readonly fieldPanels: number;
  readonly panels: number;
  readonly firstTile: Int32Array;
  readonly values: Float64Array;
  /** Where each panel's tile 0 would be, if it were held. */
  private readonly origin: Int32Array;
  private readonly rightSide: Float64Array;

  constructor(
    readonly fieldSize: number,
    readonly borderSize: number,
    sets: Equations[],
  ) {
    this.fieldPanels = Math.ceil(fieldSize / TILE);
    this.panels = this.fieldPanels + Math.ceil(borderSize / TILE);
    this.firstTile = this.envelopeOf(sets);
    this.origin = new Int32Array(this.panels);
    let length = 0;
    this.firstTile.forEach((first, panel) => {
      this.origin[panel] = length - first * TILE_AREA;
      length += (panel - first + 1) * TILE_AREA;
    });
    this.values = new Float64Array(length);
    this.rightSide = new Float64Array(this.panels * TILE);
    // The rows that only fill up a panel must not make the matrix singular.
    for (let row = fieldSize; row < this.panels * TILE; row++) {
      if (row < this.rowOf(fieldSize) || row >= this.rowOf(fieldSize + borderSize)) this.values[this.at(row, row)] = 1;
    }
    for (const equations of sets) this.accumulate(equations);
  }

  /** The border starts on a panel of its own. */
  rowOf(unknown: number): number {
    return unknown < this.fieldSize ? unknown : unknown - this.fieldSize + this.fieldPanels * TILE;
  }

  tileAt(panel: number, tile: number): number {
    return this.origin[panel] + tile * TILE_AREA;
  }

  at(row: number, column: number): number {
    return this.origin[row >> 2] + TILE * column + (row & 3);
  }

  /** Adds knowledge from elsewhere about the border's unknowns: all in order, or those with the given numbers. */
  addToBorder({ matrix, rightSide }: DenseSystem, numbers = [...rightSide.keys()], weight = 1): void {
    const first = this.rowOf(this.fieldSize);
    numbers.forEach((row, i) => {
      this.rightSide[first + row] += weight * rightSide[i];
      for (let j = 0; j < numbers.length; j++) {
        if (numbers[j] <= row)
          this.values[this.at(first + row, first + numbers[j])] += weight * matrix[i * numbers.length + j];
      }
    });
  }

  /** Eliminates the field, leaving all that the equations say about the border (the Schur complement). */
  reduceToBorder(): DenseSystem {
    this.factor(this.fieldPanels);
    const [first, size] = [this.rowOf(this.fieldSize), this.borderSize];
    const rightSide = this.forward(this.fieldPanels).slice(first, first + size);
    const matrix = new Float64Array(size * size);
    for (let i = 0; i < size; i++) {
      for (let j = 0; j <= i; j++)
        matrix[i * size + j] = matrix[j * size + i] = this.values[this.at(first + i, first + j)];
    }
    return { matrix, rightSide };
  }

  /** Factors the system in place, and gives the field's unknowns followed by the border's. */
  solve(): Float64Array {
    this.factor(this.panels);
    const x = this.forward(this.panels);
    for (let row = x.length - 1; row >= 0; row--) {
      const at = this.at(row, 0);
      const value = (x[row] /= this.values[at + TILE * row]);
      for (let k = this.firstTile[row >> 2] * TILE; k < row; k++) x[k] -= this.values[at + TILE * k] * value;
    }
    return Float64Array.from({ length: this.fieldSize + this.borderSize }, (_, unknown) => x[this.rowOf(unknown)]);
  }

  private envelopeOf(sets: Equations[]): Int32Array {
    const firstTile = Int32Array.from({ length: this.panels }, (_, panel) => (panel < this.fieldPanels ? panel : 0));
    for (const { count, starts, unknowns } of sets) {
      for (let equation = 0; equation < count; equation++) {
        let [lowest, highest] = [this.fieldSize, 0];
        for (let term = starts[equation]; term < starts[equation + 1]; term++) {
          if (unknowns[term] >= this.fieldSize) continue;
          lowest = Math.min(lowest, unknowns[term]);
          highest = Math.max(highest, unknowns[term]);
        }
        if (lowest <= highest) firstTile[highest >> 2] = Math.min(firstTile[highest >> 2], lowest >> 2);
      }
    }
    // No panel starts later than the one below it, so each column's tiles are unbroken too.
    for (let panel = this.fieldPanels - 2; panel >= 0; panel--) {
      firstTile[panel] = Math.min(firstTile[panel], firstTile[panel + 1]);
    }
    return firstTile;
  }

  private accumulate({ count, starts, unknowns, coefficients, values, weights }: Equations): void {
    const { values: matrix, origin, rightSide, fieldSize } = this;
    const borderShift = this.rowOf(fieldSize) - fieldSize;
    // For each of an equation's terms: its row of the matrix, and where that starts.
    const [rows, rowsAt] = [[] as number[], [] as number[]];
    for (let equation = 0; equation < count; equation++) {
      const first = starts[equation];
      for (let term = 0, terms = starts[equation + 1] - first; term < terms; term++) {
        const unknown = unknowns[first + term];
        const row = (rows[term] = unknown < fieldSize ? unknown : unknown + borderShift);
        const rowAt = (rowsAt[term] = origin[row >> 2] + (row & 3));
        const weighted = weights[equation] * coefficients[first + term];
        rightSide[row] += weighted * values[equation];
        for (let other = 0; other <= term; other++) {
          const at = rows[other] < row ? rowAt + TILE * rows[other] : rowsAt[other] + TILE * row;
          matrix[at] += weighted * coefficients[first + other];
        }
      }
    }
  }

  /** Cholesky's method, with the first `pivots` panels as pivots. */
  private factor(pivots: number): void {
    const { values, origin, firstTile } = this;
    withMatrices(() => {
      const start = workspace.copy(values);
      const layout = workspace.copy([...origin].flatMap((at, panel) => [at, firstTile[panel]]));
      if (!kernels.factorEnvelope(start * DOUBLE_BYTES, layout * DOUBLE_BYTES, this.panels, pivots))
        throw new Error('The normal equations are not positive definite.');
      values.set(workspace.doubles.subarray(start, start + values.length));
    });
  }

  private forward(pivots: number): Float64Array {
    const y = this.rightSide.slice();
    for (let row = 0; row < y.length; row++) {
      const at = this.at(row, 0);
      const end = Math.min(row, pivots * TILE);
      let sum = y[row];
      for (let k = this.firstTile[row >> 2] * TILE; k < end; k++) sum -= this.values[at + TILE * k] * y[k];
      y[row] = row < pivots * TILE ? sum / this.values[at + TILE * row] : sum;
    }
    return y;
  }
}
