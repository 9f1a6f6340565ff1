import { RAD_PER_DEG } from '@ionogrid/gnss';
import type { Equations } from '../algebra/equations';
import type { Lattice } from './lattice';

/** Each weight multiplies a derivative, per degree of arc, before it is squared and summed over the area. */
export interface Smoothness {
  curvature: number;
  gradient: number;
  value: number;
  /** The ionosphere is smoother along a parallel than across it, so east-west distances count for this much. */
  eastWestShrink: number;
}

/** How many times rougher than the weights assume the field is at a place. */
export type Roughness = (latDeg: number, lonDeg: number) => number;

/** Keeps the cells at a pole from having no width. */
const NARROWEST_COS_LAT = 0.1;

type Stencil = [north: number, east: number, coefficient: number][];

// prettier-ignore
const STENCILS = {
  value: [[0, 0, 1]],
  north: [[0, 0, -1], [1, 0, 1]],
  east: [[0, 0, -1], [0, 1, 1]],
  northNorth: [[0, 0, 1], [1, 0, -2], [2, 0, 1]],
  eastEast: [[0, 0, 1], [0, 1, -2], [0, 2, 1]],
  northEast: [[0, 0, 1], [0, 1, -1], [1, 0, -1], [1, 1, 1]],
} satisfies Record<string, Stencil>;

/** Adds a thin plate under tension as pseudo-observations, on the combination of layers that `mix` gives. */
export function addSmoothness(
  equations: Equations,
  lattice: Lattice,
  weights: Smoothness,
  mix = [1],
  roughness?: Float64Array,
): void {
  const { grid } = lattice;
  for (let row = 0; row < grid.rows; row++) {
    const cosLat = Math.max(NARROWEST_COS_LAT, Math.cos((grid.southDeg + row * grid.latStepDeg) * RAD_PER_DEG));
    const [dy, dx] = [grid.latStepDeg, grid.lonStepDeg * cosLat * weights.eastWestShrink];
    const add = (stencil: Stencil, weight: number): void => {
      const [north, east] = stencil[stencil.length - 1];
      if (!weight || row + north >= grid.rows) return;
      for (let column = 0; column + east < grid.columns; column++) {
        for (const [up, right, coefficient] of stencil) {
          const unknown = lattice.unknownAt(row + up, column + right);
          for (let layer = 0; layer < mix.length; layer++) equations.term(unknown + layer, coefficient * mix[layer]);
        }
        const middle = (row + (north >> 1)) * grid.columns + column + (east >> 1);
        equations.equals(0, (roughness?.[middle] ?? 1) / (weight * Math.sqrt(dx * dy)));
      }
    };
    add(STENCILS.value, weights.value);
    add(STENCILS.north, weights.gradient / dy);
    add(STENCILS.east, weights.gradient / dx);
    add(STENCILS.northNorth, weights.curvature / dy ** 2);
    add(STENCILS.eastEast, weights.curvature / dx ** 2);
    add(STENCILS.northEast, (Math.SQRT2 * weights.curvature) / (dx * dy));
  }
}
