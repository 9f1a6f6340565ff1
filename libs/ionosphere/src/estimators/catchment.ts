import {
  EARTH_RADIUS_M,
  eastDegOf,
  type Ecef,
  geodeticToEcef,
  type Grid,
  northDegOf,
  RAD_PER_DEG,
} from '@ionogrid/gnss';

/** A ray at the elevation mask pierces the shell 13° from its station, and a map draws on those around its edges too. */
const REACH_DEG = 20;

/** A ball, in Earth-fixed coordinates. */
export interface Catchment {
  centreM: Ecef;
  radiusM: number;
}

/** Holds the stations that a grid's maps draw on: all within reach of it, and a few more beside its sides. */
export function catchmentOf(grid: Grid): Catchment {
  const [halfLatDeg, halfLonDeg] = [(northDegOf(grid) - grid.southDeg) / 2, (eastDegOf(grid) - grid.westDeg) / 2];
  const centre = { latDeg: grid.southDeg + halfLatDeg, lonDeg: grid.westDeg + halfLonDeg, heightM: 0 };
  const widestCos = Math.cos(Math.max(0, Math.abs(centre.latDeg) - halfLatDeg) * RAD_PER_DEG);
  const arcDeg = Math.hypot(halfLatDeg, halfLonDeg * widestCos) + REACH_DEG;
  // A chord is never longer than its arc.
  return { centreM: geodeticToEcef(centre), radiusM: EARTH_RADIUS_M * arcDeg * RAD_PER_DEG };
}
