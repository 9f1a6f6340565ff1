import type { Equations } from './equations';
import type { NormalSystem } from './normal-system';
import { divideByTransposed, subtractProduct, TILE, TILE_AREA } from './tiles';

/** Consecutive panels, up to but without `to`. */
type Run = [from: number, to: number];

/**
 * The covariances of all unknowns that share an equation, from a solved system's factor L, for about twice the cost of
 * factoring. Takahashi's recursion goes from the last column back: with G = L[below, j] · L[j, j]⁻¹,
 * Z[below, j] = −Z[below, below] · G, and Z[j, j] = (L[j, j] · L[j, j]ᵀ)⁻¹ − Z[j, below] · G.
 * Z's lower half takes L's place, so the system is used up.
 */
export class SelectedInverse {
  /** For each column, the first panel of the field that it does not reach. */
  private readonly bandEnd: Int32Array;
  private readonly bandPanels: number;
  /** Z's upper half is needed only for the border and for the band's latest panels, which take turns in its rows. */
  private readonly upper: Float64Array;
  private readonly upperSize: number;
  private readonly gains: Float64Array;

  constructor(private readonly system: NormalSystem) {
    const { panels, fieldPanels, firstTile } = system;
    this.bandEnd = new Int32Array(panels);
    this.bandPanels = 0;
    for (let column = 0, end = 0; column < panels; column++) {
      while (end < fieldPanels && firstTile[end] <= column) end++;
      this.bandEnd[column] = end;
      this.bandPanels = Math.max(this.bandPanels, end - column);
    }
    this.upperSize = this.bandPanels + panels - fieldPanels;
    this.upper = new Float64Array(this.upperSize ** 2 * TILE_AREA);
    this.gains = new Float64Array(panels * TILE_AREA);
    for (let column = panels - 1; column >= 0; column--) this.fillColumn(column);
  }

  covariance(unknown: number, other: number): number {
    const { system } = this;
    const row = system.rowOf(Math.max(unknown, other));
    return system.values[system.at(row, system.rowOf(Math.min(unknown, other)))];
  }

  /** The covariances of the border's unknowns, row after row. */
  ofBorder(): Float64Array {
    const { fieldSize: first, borderSize: size } = this.system;
    return new Float64Array(size * size).map((_, at) =>
      this.covariance(first + Math.floor(at / size), first + (at % size)),
    );
  }

  /** The variance of an equation's left side. */
  varianceOf({ starts, unknowns, coefficients }: Equations, equation: number): number {
    let variance = 0;
    for (let term = starts[equation]; term < starts[equation + 1]; term++) {
      let sum = coefficients[term] * this.covariance(unknowns[term], unknowns[term]);
      for (let other = starts[equation]; other < term; other++) {
        sum += 2 * coefficients[other] * this.covariance(unknowns[term], unknowns[other]);
      }
      variance += coefficients[term] * sum;
    }
    return variance;
  }

  private upperAt(panel: number, tile: number): number {
    const borderShift = this.bandPanels - this.system.fieldPanels;
    const row = panel < this.system.fieldPanels ? panel % this.bandPanels : panel + borderShift;
    return (row * this.upperSize + (tile < this.system.fieldPanels ? tile - panel : tile + borderShift)) * TILE_AREA;
  }

  private fillColumn(column: number): void {
    const { system, upper, gains } = this;
    const { values } = system;
    const band: Run = [column + 1, this.bandEnd[column]];
    const border: Run = [Math.max(column + 1, system.fieldPanels), system.panels];
    const below = [band, border];

    const pivotAt = system.tileAt(column, column);
    const pivotInverse = Float64Array.of(1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1);
    divideByTransposed(pivotInverse, 0, values, pivotAt);
    const negated = pivotInverse.map((value) => -value);
    for (const [from, to] of below) {
      gains.fill(0, from * TILE_AREA, to * TILE_AREA);
      for (let panel = from; panel < to; panel++) {
        subtractProduct(gains, panel * TILE_AREA, negated, 0, values, system.tileAt(panel, column), 1);
      }
    }
    for (const [from, to] of below) {
      for (let panel = from; panel < to; panel++) {
        const [at, mirrorAt] = [system.tileAt(panel, column), this.upperAt(column, panel)];
        values.fill(0, at, at + TILE_AREA);
        this.subtractGains(at, panel, below);
        for (let entry = 0; entry < TILE_AREA; entry++)
          upper[mirrorAt + entry] = values[at + TILE * (entry & 3) + (entry >> 2)];
      }
    }
    values.fill(0, pivotAt, pivotAt + TILE_AREA);
    subtractProduct(values, pivotAt, negated, 0, pivotInverse, 0, 1);
    this.subtractGains(pivotAt, column, below);
  }

  /** Subtracts Z[panel, below] · G from the system's tile at `at`. */
  private subtractGains(at: number, panel: number, below: Run[]): void {
    const { system, upper, gains } = this;
    const { values } = system;
    for (const [from, to] of below) {
      const split = Math.max(from, Math.min(panel + 1, to));
      if (from < split)
        subtractProduct(values, at, values, system.tileAt(panel, from), gains, from * TILE_AREA, split - from);
      if (split < to)
        subtractProduct(values, at, upper, this.upperAt(panel, split), gains, split * TILE_AREA, to - split);
    }
  }
}
