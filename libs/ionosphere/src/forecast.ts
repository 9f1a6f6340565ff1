import { eastDegOf, type Grid, HOUR_S, interpolate, type LatLon, MINUTE_S, wrapLongitude } from '@ionogrid/gnss';
import type { Slant } from './layered/slant';

/* How a realtime solution is carried ahead. The SQL functions and docs/science/forecast.md say the same. */

export const LONGEST_LEAD_S = 2 * HOUR_S;
/** The leads that the layered model's coarse shells are stored for, and those of their sigmas. */
export const SHELL_LEADS_S = [0, 15, 30, 60, 90, 120].map((minutes) => minutes * MINUTE_S);
export const SIGMA_LEADS_S = [0, 40, 120].map((minutes) => minutes * MINUTE_S);
const DETAIL_LIFE_S = 30 * MINUTE_S;
/** Half of the Sun's 15° an hour: the daily wave follows it, and the rest stays put. */
const TURN_DEG_PER_S = 7.5 / HOUR_S;

export interface MapValues {
  grid: Grid;
  vtecTecu: ArrayLike<number>;
  sigmaTecu: ArrayLike<number> | null;
}

export interface Vtec {
  vtecTecu: number;
  sigmaTecu: number;
}

/** One ray through a layered model: its fine shells and its coarse ones at the epoch, and the coarse ones later. */
export interface RayAhead {
  fine: Slant;
  coarse: Slant;
  later: Slant;
}

/** About how far VTEC moves unseen in a time, which a map's sigma gains with the age of its data. */
export function unseenChangeTecu(vtecTecu: number, ageS: number): number {
  return (1 + 0.12 * vtecTecu) * (Math.max(0, ageS) / HOUR_S) ** 0.75;
}

/** The coarse shells at the ray's time, with the epoch's fine detail fading away. */
export function slantAhead({ fine, coarse, later }: RayAhead, leadS: number): Slant {
  const detailTecu = (fine.stecTecu - coarse.stecTecu) * Math.max(0, 1 - leadS / DETAIL_LIFE_S);
  return {
    stecTecu: Math.max(0, later.stecTecu + detailTecu),
    sigmaTecu: fine.sigmaTecu + Math.max(0, later.sigmaTecu - coarse.sigmaTecu),
  };
}

/** NaN outside the map. */
export function vtecIn({ grid, vtecTecu, sigmaTecu }: MapValues, { latDeg, lonDeg }: LatLon): Vtec {
  return {
    vtecTecu: interpolate(grid, vtecTecu, latDeg, lonDeg),
    sigmaTecu: interpolate(grid, sigmaTecu ?? [], latDeg, lonDeg),
  };
}

/** The map's value, changed as the layered model's zenith changes. So it stays a single-shell map. */
export function vtecAhead(now: Vtec, zenith: RayAhead, leadS: number): Vtec {
  const { stecTecu, sigmaTecu } = slantAhead(zenith, leadS);
  return {
    vtecTecu: Math.max(0, now.vtecTecu + stecTecu - Math.max(0, zenith.fine.stecTecu)),
    sigmaTecu: Math.sqrt(now.sigmaTecu ** 2 + sigmaTecu ** 2 - zenith.fine.sigmaTecu ** 2),
  };
}

/** Without a layered model, the map moves west, and its eastern edge is held. */
export function turnedVtec(map: MapValues, place: LatLon, leadS: number): Vtec {
  const [westDeg, eastDeg] = [map.grid.westDeg, eastDegOf(map.grid)];
  const turnedDeg = wrapLongitude(place.lonDeg, (westDeg + eastDeg) / 2) + TURN_DEG_PER_S * leadS;
  const lonDeg = eastDeg - westDeg < 360 ? Math.min(turnedDeg, eastDeg) : turnedDeg;
  const now = vtecIn(map, place);
  return {
    vtecTecu: vtecIn(map, { ...place, lonDeg }).vtecTecu,
    sigmaTecu: Math.hypot(now.sigmaTecu, unseenChangeTecu(now.vtecTecu, leadS)),
  };
}
