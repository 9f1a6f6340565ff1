import type { Grid, Satellite, System } from '@ionogrid/gnss';

export interface IonexMap {
  utcS: number;
  /** In the order of `Grid`, whatever the file's; NaN for no value. */
  vtecTecu: Float64Array;
  rmsTecu?: Float64Array;
}

/** A P1 − P2 differential code bias. */
interface IonexBias {
  biasNs: number;
  rmsNs: number;
}

/** A file of two-dimensional TEC maps. */
export interface Ionex {
  /** The program that wrote it. */
  program: string;
  agency: string;
  createdUtcS?: number;
  /** As `GPS` or `GNS`. */
  system: string;
  descriptions: string[];
  comments: string[];
  mappingFunction: 'NONE' | 'COSZ' | 'QFAC';
  elevationCutoffDeg: number;
  observables: string;
  stationCount?: number;
  satelliteCount?: number;
  shellHeightKm: number;
  grid: Grid;
  /** In time order. */
  maps: IonexMap[];
  satelliteBiases: (IonexBias & { satellite: Satellite })[];
  stationBiases: (IonexBias & { station: string; system: System })[];
}
