import { EARTH_RADIUS_M, type Grid, overNodes, RAD_PER_DEG, SHELL_HEIGHT_M } from '@ionogrid/gnss';

const SHELL_KM_PER_DEG = ((EARTH_RADIUS_M + SHELL_HEIGHT_M) / 1000) * RAD_PER_DEG;

export interface Gradients {
  northGradientMtecuPerKm: Float64Array;
  eastGradientMtecuPerKm: Float64Array;
}

/** Central differences along the shell, and one-sided ones at the edges. At a pole there is no east. */
export function gradientsOf(grid: Grid, vtecTecu: Float64Array): Gradients {
  const slope = (node: number, place: number, places: number, stride: number, stepKm: number): number => {
    const [before, after] = [Number(place > 0), Number(place < places - 1)];
    return (1000 * (vtecTecu[node + after * stride] - vtecTecu[node - before * stride])) / ((before + after) * stepKm);
  };
  return {
    northGradientMtecuPerKm: overNodes(grid, (_lat, _lon, node) =>
      slope(node, Math.floor(node / grid.columns), grid.rows, grid.columns, grid.latStepDeg * SHELL_KM_PER_DEG),
    ),
    eastGradientMtecuPerKm: overNodes(grid, (latDeg, _lon, node) => {
      const stepKm = grid.lonStepDeg * SHELL_KM_PER_DEG * Math.cos(latDeg * RAD_PER_DEG);
      return Math.abs(latDeg) > 89.99 ? NaN : slope(node, node % grid.columns, grid.columns, 1, stepKm);
    }),
  };
}
