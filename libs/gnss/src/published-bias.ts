import type { System } from './signals';

/** A code bias from an analysis centre's product. */
export interface PublishedBias {
  /** A satellite, as `G05`, or a station, as `BRUX`. */
  id: string;
  system: System;
  /** A pair for a differential bias, the first code's delay minus the second's (`C1W-C2W`); else one code (`C1C`). */
  codes: string;
  fromUtcS: number;
  toUtcS: number;
  biasNs: number;
  /** Who made it and in what form, as `CODE DCB`. Biases of one origin share a datum. */
  origin: string;
}
