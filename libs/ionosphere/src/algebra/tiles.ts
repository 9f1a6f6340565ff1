/*
 * Matrices are held as panels of four rows, column after column, so that a 4 × 4 tile is 16 consecutive numbers
 * and entry (row, column) of a tile is at 4 · column + row. One kernel then does nearly all the arithmetic.
 */

export const TILE = 4;
export const TILE_AREA = 16;

/** out −= A · Bᵀ, for two panels that are `tiles` tiles long. Sixteen sums for eight loads keep the multiplier busy. */
// prettier-ignore
export function subtractProduct(
  out: Float64Array, outAt: number, a: Float64Array, aAt: number, b: Float64Array, bAt: number, tiles: number,
): void {
  let s00 = 0, s10 = 0, s20 = 0, s30 = 0, s01 = 0, s11 = 0, s21 = 0, s31 = 0;
  let s02 = 0, s12 = 0, s22 = 0, s32 = 0, s03 = 0, s13 = 0, s23 = 0, s33 = 0;
  for (let i = aAt, j = bAt, end = aAt + tiles * TILE_AREA; i < end; i += TILE, j += TILE) {
    const a0 = a[i], a1 = a[i + 1], a2 = a[i + 2], a3 = a[i + 3];
    let bj = b[j];
    s00 += a0 * bj; s10 += a1 * bj; s20 += a2 * bj; s30 += a3 * bj;
    bj = b[j + 1];
    s01 += a0 * bj; s11 += a1 * bj; s21 += a2 * bj; s31 += a3 * bj;
    bj = b[j + 2];
    s02 += a0 * bj; s12 += a1 * bj; s22 += a2 * bj; s32 += a3 * bj;
    bj = b[j + 3];
    s03 += a0 * bj; s13 += a1 * bj; s23 += a2 * bj; s33 += a3 * bj;
  }
  out[outAt] -= s00; out[outAt + 1] -= s10; out[outAt + 2] -= s20; out[outAt + 3] -= s30;
  out[outAt + 4] -= s01; out[outAt + 5] -= s11; out[outAt + 6] -= s21; out[outAt + 7] -= s31;
  out[outAt + 8] -= s02; out[outAt + 9] -= s12; out[outAt + 10] -= s22; out[outAt + 11] -= s32;
  out[outAt + 12] -= s03; out[outAt + 13] -= s13; out[outAt + 14] -= s23; out[outAt + 15] -= s33;
}

/** Replaces a symmetric tile's lower half with its Cholesky factor. */
export function factorTile(values: Float64Array, at: number): void {
  for (let column = 0; column < TILE; column++) {
    for (let row = column; row < TILE; row++) {
      let sum = values[at + TILE * column + row];
      for (let k = 0; k < column; k++) sum -= values[at + TILE * k + row] * values[at + TILE * k + column];
      if (row === column && !(sum > 0)) throw new Error('The normal equations are not positive definite.');
      values[at + TILE * column + row] = row === column ? Math.sqrt(sum) : sum / values[at + (TILE + 1) * column];
    }
  }
}

/** tile ← tile · L⁻ᵀ, where L is a factored tile. */
export function divideByTransposed(tile: Float64Array, at: number, factor: Float64Array, factorAt: number): void {
  for (let column = 0; column < TILE; column++) {
    const reciprocal = 1 / factor[factorAt + (TILE + 1) * column];
    for (let row = 0; row < TILE; row++) {
      let sum = tile[at + TILE * column + row];
      for (let k = 0; k < column; k++) sum -= tile[at + TILE * k + row] * factor[factorAt + TILE * k + column];
      tile[at + TILE * column + row] = sum * reciprocal;
    }
  }
}
