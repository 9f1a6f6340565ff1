import { modifiedObliquity, thinShellObliquity } from '@ionogrid/gnss';
import type { KnownBiases } from '../biases/prior';
import { suddenIncreaseTecu } from '../disturbances/sudden-increase';
import { type Gradients, gradientsOf } from '../layers/gradients';
import { griddedDetrended, griddedRoti, type Ray, raysAt } from '../layers/rays';
import { KNOTS_MINUTES, type ProfileName } from '../profiles';
import { faultOfMap } from '../quality/map-check';
import { adaptiveEstimator } from './adaptive/adaptive';
import type { Estimator, MapBasis, MapLayers, Window } from './estimator';
import { paperEstimator } from './paper';

export const ESTIMATORS: Record<ProfileName, Estimator> = {
  paper: paperEstimator,
  realtime: adaptiveEstimator(KNOTS_MINUTES.realtime),
  final: adaptiveEstimator(KNOTS_MINUTES.final),
};

export interface AllLayers extends MapLayers, Gradients {
  rotiTecuPerMin: Float64Array;
  detrendedTecu: Float64Array;
}

export interface SolvedMap {
  layers: AllLayers;
  rays: Ray[];
  basis: MapBasis;
}

/** A map with all that is derived from it, or undefined if its window holds too little. */
export function solveMap(
  profile: ProfileName,
  window: Window,
  epochUtcS: number,
  biases: KnownBiases,
): SolvedMap | undefined {
  const map = ESTIMATORS[profile].estimateMap(window, epochUtcS, biases);
  if (!map) return undefined;
  const rays = raysAt(window, epochUtcS);
  const fault = faultOfMap(window.grid, map.layers.vtecTecu, map.basis.stations);
  const derived = {
    ...gradientsOf(window.grid, map.layers.vtecTecu),
    rotiTecuPerMin: griddedRoti(window.grid, rays),
    detrendedTecu: griddedDetrended(window.grid, rays),
  };
  const basis = { ...map.basis, suddenIncreaseTecu: suddenIncreaseTecu(window, epochUtcS), ...(fault && { fault }) };
  return { layers: { ...map.layers, ...derived }, rays, basis };
}

/** The mapping function that a profile's maps are made with, and must be read with. */
export function mapObliquity(profile: ProfileName, elevationRad: number): number {
  return profile === 'paper' ? thinShellObliquity(elevationRad) : modifiedObliquity(elevationRad);
}
