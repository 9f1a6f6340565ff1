import { wrapLongitude } from './geodesy';

/**
 * Nodes that are evenly spaced in latitude and longitude. Values run in rows from south to north, each from
 * west to east, with NaN for none. `westDeg` is from −180 to 180; a grid that crosses 180° just carries on past it.
 */
export interface Grid {
  southDeg: number;
  westDeg: number;
  latStepDeg: number;
  lonStepDeg: number;
  rows: number;
  columns: number;
}

const EDGE_TOLERANCE_CELLS = 1e-9;

export function northDegOf(grid: Grid): number {
  return grid.southDeg + (grid.rows - 1) * grid.latStepDeg;
}

export function eastDegOf(grid: Grid): number {
  return grid.westDeg + (grid.columns - 1) * grid.lonStepDeg;
}

/** Computes a value for each node. */
export function overNodes(grid: Grid, valueAt: (latDeg: number, lonDeg: number, node: number) => number): Float64Array {
  const values = new Float64Array(grid.rows * grid.columns);
  for (let node = 0; node < values.length; node++) {
    const latDeg = grid.southDeg + Math.floor(node / grid.columns) * grid.latStepDeg;
    values[node] = valueAt(latDeg, grid.westDeg + (node % grid.columns) * grid.lonStepDeg, node);
  }
  return values;
}

/** A cell's south-west node, and how far across the cell a point lies, from 0 to 1. */
export interface Cell {
  node: number;
  north: number;
  east: number;
}

export function cellOf(grid: Grid, latDeg: number, lonDeg: number): Cell | undefined {
  const y = (latDeg - grid.southDeg) / grid.latStepDeg;
  const x = (wrapLongitude(lonDeg, (grid.westDeg + eastDegOf(grid)) / 2) - grid.westDeg) / grid.lonStepDeg;
  if (!(Math.min(y, x, grid.rows - 1 - y, grid.columns - 1 - x) >= -EDGE_TOLERANCE_CELLS)) return undefined;
  const row = Math.max(0, Math.min(Math.floor(y), grid.rows - 2));
  const column = Math.max(0, Math.min(Math.floor(x), grid.columns - 2));
  return { node: row * grid.columns + column, north: y - row, east: x - column };
}

/** Bilinear interpolation (IONEX 1.0, section 3); NaN outside the grid. */
export function interpolate(grid: Grid, values: ArrayLike<number>, latDeg: number, lonDeg: number): number {
  const cell = cellOf(grid, latDeg, lonDeg);
  if (!cell) return NaN;
  const alongRow = (node: number): number => (1 - cell.east) * values[node] + cell.east * values[node + 1];
  return (1 - cell.north) * alongRow(cell.node) + cell.north * alongRow(cell.node + grid.columns);
}

/** The orders of an IONEX file's axes: the one that RTKLIB can read, and the IGS's own. */
export const IONEX_LAYOUTS = ['rtklib', 'igs'] as const;
export type IonexLayout = (typeof IONEX_LAYOUTS)[number];
