/*
 * Dense linear algebra in WebAssembly SIMD. A matrix is held as panels of four rows, column after column, so a 4 × 4
 * tile is 16 consecutive doubles. Arguments of type usize are byte addresses; a stride is the bytes from panel to panel.
 */

export const COLUMN_BYTES: usize = 32;
export const TILE_BYTES: usize = 128;

export function addTo(at: usize, value: v128): void {
  v128.store(at, f64x2.add(v128.load(at), value));
}

function subtractFrom(at: usize, value: v128): void {
  v128.store(at, f64x2.sub(v128.load(at), value));
}

export function plusProduct(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

export function laneSum(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/** out −= A · Bᵀ, for two panels that are `tiles` tiles long. The whole tile of sums stays in registers. */
export function subtractProduct(out: usize, a: usize, b: usize, tiles: i32): void {
  const zero = f64x2.splat(0);
  let top0 = zero, top1 = zero, top2 = zero, top3 = zero, low0 = zero, low1 = zero, low2 = zero, low3 = zero;
  for (const end = a + tiles * TILE_BYTES; a < end; a += COLUMN_BYTES, b += COLUMN_BYTES) {
    const top = v128.load(a), low = v128.load(a, 16);
    let factor = v128.load64_splat(b);
    top0 = plusProduct(top0, top, factor); low0 = plusProduct(low0, low, factor);
    factor = v128.load64_splat(b, 8);
    top1 = plusProduct(top1, top, factor); low1 = plusProduct(low1, low, factor);
    factor = v128.load64_splat(b, 16);
    top2 = plusProduct(top2, top, factor); low2 = plusProduct(low2, low, factor);
    factor = v128.load64_splat(b, 24);
    top3 = plusProduct(top3, top, factor); low3 = plusProduct(low3, low, factor);
  }
  subtractFrom(out, top0); subtractFrom(out + 16, low0);
  subtractFrom(out + 32, top1); subtractFrom(out + 48, low1);
  subtractFrom(out + 64, top2); subtractFrom(out + 80, low2);
  subtractFrom(out + 96, top3); subtractFrom(out + 112, low3);
}

function entry(tile: usize, row: usize, column: usize): usize {
  return tile + column * COLUMN_BYTES + row * 8;
}

/** Replaces a symmetric tile with its Cholesky factor. False if it is not positive definite. */
export function factorTile(tile: usize): bool {
  for (let column: usize = 0; column < 4; column++) {
    for (let row: usize = 0; row < column; row++) store<f64>(entry(tile, row, column), 0);
    for (let row = column; row < 4; row++) {
      let sum = load<f64>(entry(tile, row, column));
      for (let k: usize = 0; k < column; k++) sum -= load<f64>(entry(tile, row, k)) * load<f64>(entry(tile, column, k));
      if (row == column && !(sum > 0)) return false;
      store<f64>(entry(tile, row, column), row == column ? sqrt(sum) : sum / load<f64>(entry(tile, column, column)));
    }
  }
  return true;
}

/** tile ← tile · L⁻ᵀ, where L is a factored tile. */
export function divideByTransposed(tile: usize, factor: usize): void {
  for (let column: usize = 0; column < 4; column++) {
    let top = v128.load(entry(tile, 0, column)), low = v128.load(entry(tile, 2, column));
    for (let k: usize = 0; k < column; k++) {
      const negated = f64x2.splat(-load<f64>(entry(factor, column, k)));
      top = plusProduct(top, v128.load(entry(tile, 0, k)), negated);
      low = plusProduct(low, v128.load(entry(tile, 2, k)), negated);
    }
    const pivot = v128.load64_splat(entry(factor, column, column));
    v128.store(entry(tile, 0, column), f64x2.div(top, pivot));
    v128.store(entry(tile, 2, column), f64x2.div(low, pivot));
  }
}

/** Panels are worked on in groups, so that each panel of the factor is read from memory once for a group. */
export const GROUP = 4;

/** One tile of a panel that is being divided by Lᵀ. The panel's tiles before `first` are zero. */
function eliminate(panel: usize, factorPanel: usize, first: i32, tile: i32): void {
  const out = panel + tile * TILE_BYTES;
  subtractProduct(out, panel + first * TILE_BYTES, factorPanel + first * TILE_BYTES, tile - first);
  divideByTransposed(out, factorPanel + tile * TILE_BYTES);
}

/** Replaces a symmetric matrix's lower half with its Cholesky factor L. False if it is not positive definite. */
export function factor(matrix: usize, panels: i32): bool {
  const stride = panels * TILE_BYTES;
  for (let group = 0; group < panels; group += GROUP) {
    const end = min(group + GROUP, panels);
    for (let tile = 0; tile < end; tile++) {
      const pivotPanel = matrix + tile * stride;
      if (tile >= group) {
        subtractProduct(pivotPanel + tile * TILE_BYTES, pivotPanel, pivotPanel, tile);
        if (!factorTile(pivotPanel + tile * TILE_BYTES)) return false;
      }
      for (let panel = max(group, tile + 1); panel < end; panel++) eliminate(matrix + panel * stride, pivotPanel, 0, tile);
    }
  }
  return true;
}

/** rows ← rows · L⁻ᵀ. If the rows are upper triangular they stay so, and two thirds of the work is saved. */
export function divideRows(rows: usize, rowPanels: i32, factor: usize, panels: i32, isUpper: bool): void {
  const stride = panels * TILE_BYTES;
  for (let group = 0; group < rowPanels; group += GROUP) {
    for (let tile = isUpper ? group : 0; tile < panels; tile++) {
      const end = min(group + GROUP, isUpper ? tile + 1 : rowPanels);
      for (let panel = group; panel < end; panel++) {
        eliminate(rows + panel * stride, factor + tile * stride, isUpper ? panel : 0, tile);
      }
    }
  }
}

function subtractOne(at: usize, value: f64): void {
  store<f64>(at, load<f64>(at) - value);
}

/** x ← (L · Lᵀ)⁻¹ · x, by substitution forward and then back. Both passes read L in the order that it is stored in. */
export function solve(factor: usize, panels: i32, x: usize): void {
  const stride = panels * TILE_BYTES;
  for (let panel = 0; panel < panels; panel++) {
    const own = x + panel * COLUMN_BYTES;
    let top = f64x2.splat(0), low = top, at = factor + panel * stride;
    for (let known = x; known < own; known += 8, at += COLUMN_BYTES) {
      top = plusProduct(top, v128.load(at), v128.load64_splat(known));
      low = plusProduct(low, v128.load(at, 16), v128.load64_splat(known));
    }
    subtractFrom(own, top); subtractFrom(own + 16, low);
    for (let row: usize = 0; row < 4; row++) {
      for (let k: usize = 0; k < row; k++) subtractOne(own + 8 * row, load<f64>(entry(at, row, k)) * load<f64>(own + 8 * k));
      store<f64>(own + 8 * row, load<f64>(own + 8 * row) / load<f64>(entry(at, row, row)));
    }
  }
  for (let panel = panels - 1; panel >= 0; panel--) {
    const own = x + panel * COLUMN_BYTES, diagonal = factor + panel * (stride + TILE_BYTES);
    for (let row = 3; row >= 0; row--) {
      store<f64>(own + 8 * row, load<f64>(own + 8 * row) / load<f64>(entry(diagonal, row, row)));
      for (let k = 0; k < row; k++) subtractOne(own + 8 * k, load<f64>(entry(diagonal, row, k)) * load<f64>(own + 8 * row));
    }
    const top = v128.load(own), low = v128.load(own, 16);
    for (let left = x, at = factor + panel * stride; left < own; left += 8, at += COLUMN_BYTES) {
      subtractOne(left, laneSum(plusProduct(f64x2.mul(top, v128.load(at)), low, v128.load(at, 16))));
    }
  }
}

/** The lower half of out −= A · Aᵀ, where A is `tiles` tiles wide. */
export function subtractGram(out: usize, a: usize, panels: i32, tiles: i32, isUpper: bool): void {
  for (let panel = 0; panel < panels; panel++) {
    const first = isUpper ? panel : 0;
    for (let other = 0; other <= panel; other++) {
      subtractProduct(
        out + (panel * panels + other) * TILE_BYTES,
        a + (panel * tiles + first) * TILE_BYTES,
        a + (other * tiles + first) * TILE_BYTES,
        tiles - first,
      );
    }
  }
}

/** The lower half of out += Σ scale · A, for `count` matrices that lie one after another from `first`. */
export function addScaled(out: usize, first: usize, count: i32, panels: i32, scales: usize): void {
  const matrixBytes = panels * panels * TILE_BYTES;
  for (let panel = 0; panel < panels; panel++) {
    const start: usize = panel * panels * TILE_BYTES;
    for (let at = start, end = start + (panel + 1) * TILE_BYTES; at < end; at += TILE_BYTES / 2) {
      let s0 = v128.load(out + at), s1 = v128.load(out + at, 16), s2 = v128.load(out + at, 32), s3 = v128.load(out + at, 48);
      for (let term = 0, a = first + at; term < count; term++, a += matrixBytes) {
        const scale = v128.load64_splat(scales + 8 * term);
        s0 = plusProduct(s0, scale, v128.load(a)); s1 = plusProduct(s1, scale, v128.load(a, 16));
        s2 = plusProduct(s2, scale, v128.load(a, 32)); s3 = plusProduct(s3, scale, v128.load(a, 48));
      }
      v128.store(out + at, s0); v128.store(out + at, s1, 16); v128.store(out + at, s2, 32); v128.store(out + at, s3, 48);
    }
  }
}

/** Adds weight · Σ a · b to the first double at `sums`, and weight · Σ a · c to the second. */
function addDots(sums: usize, weight: f64, a: usize, b: usize, c: usize, bytes: usize): void {
  let b0 = f64x2.splat(0), b1 = b0, c0 = b0, c1 = b0;
  for (const end = a + bytes; a < end; a += 32, b += 32, c += 32) {
    const first = v128.load(a), next = v128.load(a, 16);
    b0 = plusProduct(b0, first, v128.load(b)); b1 = plusProduct(b1, next, v128.load(b, 16));
    c0 = plusProduct(c0, first, v128.load(c)); c1 = plusProduct(c1, next, v128.load(c, 16));
  }
  subtractOne(sums, -weight * laneSum(f64x2.add(b0, b1)));
  subtractOne(sums + 8, -weight * laneSum(f64x2.add(c0, c1)));
}

/** Adds tr(A · B) and tr(A · C) to `sums`, from the lower halves of symmetric matrices. Tiles on the diagonal must be whole. */
export function addTraces(sums: usize, a: usize, b: usize, c: usize, panels: i32): void {
  for (let panel = 0; panel < panels; panel++) {
    const start = panel * panels * TILE_BYTES, diagonal = start + panel * TILE_BYTES;
    addDots(sums, 2, a + start, b + start, c + start, panel * TILE_BYTES);
    addDots(sums, 1, a + diagonal, b + diagonal, c + diagonal, TILE_BYTES);
  }
}
