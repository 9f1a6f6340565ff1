import { HOUR_S, MINUTE_S } from '@ionogrid/gnss';

/** One size of structure in the ionosphere. Its correlation falls to about a half over its length, or its time. */
export interface Scale {
  lengthKm: number;
  timeS: number;
  /** How much longer it is along the geomagnetic parallels than across them. */
  stretch: number;
  /** The share of the Sun's westward motion that it follows. */
  turning: number;
  /** Its standard deviation in one shell on a quiet day at middle latitudes. */
  quietTecu: number;
}

const SCALES: Scale[] = [
  { lengthKm: 120, timeS: 20 * MINUTE_S, stretch: 1, turning: 0, quietTecu: 0.045 },
  { lengthKm: 400, timeS: HOUR_S, stretch: 1.5, turning: 0, quietTecu: 0.2 },
  { lengthKm: 1200, timeS: 4 * HOUR_S, stretch: 1.7, turning: 0.7, quietTecu: 0.5 },
  { lengthKm: 3500, timeS: 17 * HOUR_S, stretch: 1.7, turning: 1, quietTecu: 2 },
];

/** Three shells of the ionosphere, and one for the plasmasphere, which has only large structure. */
export const SHELLS = [
  { heightKm: 250, scales: SCALES },
  { heightKm: 400, scales: SCALES },
  { heightKm: 650, scales: SCALES },
  { heightKm: 3500, scales: SCALES.slice(2) },
];

/** Each scale of each shell is a Gaussian process with a variance of its own. */
export const COMPONENTS = SHELLS.flatMap(({ scales }, shell) => scales.map((scale) => ({ shell, ...scale })));
export type Component = (typeof COMPONENTS)[number];

/** The layered model's other constants. docs/science/accuracy.md says how they were chosen. */
export const TUNING = {
  /** A correlation is zero beyond so many of its lengths. */
  reach: 6.5,
  /** The mean content is spread over the shells in these shares, and held very loosely. */
  meanShares: [0.12, 0.33, 0.35, 0.2],
  meanSigmaTecu: 50,

  /** The rays in one solve at a 15-minute cadence or less, and the most at any. A solve costs their number cubed. */
  rays: 800,
  mostRays: 1400,
  /** At this distance in time from the solution's own times, rays are taken half as densely. */
  halfDensityS: 40 * MINUTE_S,
  denseHalfDensityS: 10 * MINUTE_S,
  shortestSpacingS: 150,
  /** An arc's code level is uncertain, so an arc is informative only through the differences between several rays. */
  fewestRaysInArc: 4,

  /** The code's error in an arc's level is √(floor² + noise² / Σ sin² elevation). */
  levelFloorTecu: 0.5,
  levelNoiseTecu: 7.7,
  /** On a quiet day: a ray's own noise at the zenith, and the noise that an arc's rays share for `driftTimeS`. */
  rayNoiseTecu: 0.02,
  driftTecu: 0.02,
  driftTimeS: 20 * MINUTE_S,
  /**
   * Solved biases get this share of their covariance. With all of it, each solution would find a level of its own,
   * and slant TEC would jump from one to the next. The rest goes into the sigma afterwards.
   */
  biasFreedom: 0.1,

  /** The variances are fitted to blocks of about this many rays, in this many steps. */
  fit: { raysInBlock: 200, steps: 7 },
  /** A full tile's rays lie so close together that this does as well, for much less. */
  fitOfFullTile: { raysInBlock: 100, steps: 6 },

  /** Sigma is √((factor · formal)² + the biases' variance + (share · VTEC)²). */
  sigmaFactor: 0.9,
  sigmaShare: 0.035,
  /** The biases' formal error takes no account of content being positive, so it is bounded by this share of the VTEC. */
  biasBoundShare: 0.04,
  leastBiasBoundTecu: 0.4,
};
