import type { Equations } from './equations';
import type { NormalSystem } from './normal-system';
import { divideByTransposed, subtractProduct, TILE, TILE_AREA } from './tiles';

/**
 * The covariances of all unknowns that share an equation, from a solved system's factor L, for about twice the cost of
 * factoring. Takahashi's recursion goes from the last column back: with G = L[below, j] · L[j, j]⁻¹,
 * Z[below, j] = −Z[below, below] · G, and Z[j, j] = (L[j, j] · L[j, j]ᵀ)⁻¹ − Z[j, below] · G.
 */
export class SelectedInverse {
  private readonly values: Float64Array;
  /** Both halves are held: each panel's tiles within the band, then those of the border. */
  private readonly bandEnd: Int32Array;
  private readonly bandOrigin: Int32Array;
  private readonly borderOrigin: Int32Array;

  constructor(private readonly system: NormalSystem) {
    const { panels, fieldPanels, firstTile } = system;
    [this.bandEnd, this.bandOrigin, this.borderOrigin] = [0, 1, 2].map(() => new Int32Array(panels));
    let length = 0;
    for (let panel = 0, end = 0; panel < panels; panel++) {
      while (end < fieldPanels && firstTile[end] <= panel) end++;
      this.bandEnd[panel] = end;
      this.bandOrigin[panel] = length - firstTile[panel] * TILE_AREA;
      length += (end - firstTile[panel]) * TILE_AREA;
      this.borderOrigin[panel] = length - fieldPanels * TILE_AREA;
      length += (panels - fieldPanels) * TILE_AREA;
    }
    this.values = new Float64Array(length);
    const gains = new Float64Array(panels * TILE_AREA);
    for (let column = panels - 1; column >= 0; column--) this.fillColumn(column, gains);
  }

  covariance(unknown: number, other: number): number {
    const [row, column] = [this.system.rowOf(unknown), this.system.rowOf(other)];
    return this.values[this.tileAt(row >> 2, column >> 2) + TILE * (column & 3) + (row & 3)];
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

  private tileAt(panel: number, tile: number): number {
    return (tile < this.system.fieldPanels ? this.bandOrigin : this.borderOrigin)[panel] + tile * TILE_AREA;
  }

  private fillColumn(column: number, gains: Float64Array): void {
    const { system, values } = this;
    const [bandFrom, borderFrom] = [column + 1, Math.max(column + 1, system.fieldPanels)];
    const bandTiles = Math.max(0, this.bandEnd[column] - bandFrom);
    const below = bandTiles + system.panels - borderFrom;
    const panelAt = (place: number): number => (place < bandTiles ? bandFrom + place : borderFrom + place - bandTiles);
    const subtractGains = (panel: number): void => {
      const at = this.tileAt(panel, column);
      subtractProduct(values, at, values, this.tileAt(panel, bandFrom), gains, 0, bandTiles);
      subtractProduct(
        values,
        at,
        values,
        this.tileAt(panel, borderFrom),
        gains,
        bandTiles * TILE_AREA,
        below - bandTiles,
      );
    };

    const pivotInverse = Float64Array.of(1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1);
    divideByTransposed(pivotInverse, 0, system.values, system.tileAt(column, column));
    const negated = pivotInverse.map((value) => -value);
    gains.fill(0, 0, below * TILE_AREA);
    for (let place = 0; place < below; place++) {
      subtractProduct(gains, place * TILE_AREA, negated, 0, system.values, system.tileAt(panelAt(place), column), 1);
    }
    for (let place = 0; place < below; place++) {
      const panel = panelAt(place);
      subtractGains(panel);
      const [from, to] = [this.tileAt(panel, column), this.tileAt(column, panel)];
      for (let entry = 0; entry < TILE_AREA; entry++)
        values[to + entry] = values[from + TILE * (entry & 3) + (entry >> 2)];
    }
    subtractProduct(values, this.tileAt(column, column), negated, 0, pivotInverse, 0, 1);
    subtractGains(column);
  }
}
