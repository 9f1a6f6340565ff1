import type { Grid, Satellite, Span, System } from '@ionogrid/gnss';
import type { LocatedSlot } from '../arcs/arc';
import type { BiasSystem } from '../biases/bias';
import type { KnownBiases } from '../biases/prior';

/** Observations to estimate from: those of `slots` that lie in `span`, on GPS time, and belong to `systems`. */
export interface Window {
  span: Span;
  slots: LocatedSlot[];
  systems: System[];
  /** The map's grid. */
  grid: Grid;
  /** For the layered model: a limit on its rays, below its own. */
  mostRays?: number;
}

export interface StationUse {
  id: string;
  latDeg: number;
  lonDeg: number;
  receiver: string;
  samples: number;
  /** The time of its newest sample in the map. Absent in the maps of release 0.1.0. */
  newestUtcS?: number;
  /** Why it was given little weight, if it was. */
  suspect?: string;
  /** Those with an arc whose code level is far from the map's, if any. Such a level has little weight. */
  suspectSatellites?: Satellite[];
  /** The RMS of its observed minus mapped changes of slant TEC. The paper's method gives none. */
  residualTecu?: number;
}

/** Values at the grid's nodes. */
export interface MapLayers {
  vtecTecu: Float64Array;
  /** One standard deviation. The paper's method gives none. */
  sigmaTecu?: Float64Array;
}

/** What a map rests on. */
export interface MapBasis {
  stations: StationUse[];
  satellites: Satellite[];
  /** The RMS of observed minus mapped slant TEC. */
  residualTecu: number;
  /** `cold`: the biases rest on under six hours of data. `sparse`: fewer than three stations. */
  quality: 'good' | 'cold' | 'sparse';
  /** What the weights were scaled by: about 1 on a quiet day at middle latitudes. */
  activity?: number;
  /** The largest sudden increase of VTEC that the sunlit rays shared in the last minutes. Absent at night. */
  suddenIncreaseTecu?: number;
  /** Why the map must not be trusted, if so. */
  fault?: string;
}

export interface EstimatedMap {
  layers: MapLayers;
  basis: MapBasis;
}

export interface Estimator {
  /** Undefined if the window holds too little. */
  reduceToBiases(window: Window): BiasSystem | undefined;
  /** Undefined if the window holds too little. */
  estimateMap(window: Window, epochUtcS: number, biases: KnownBiases): EstimatedMap | undefined;
}
