import { type Grid, RAD_PER_DEG, type Satellite, SLOT_S, systemOf, wrapLongitude } from '@ionogrid/gnss';
import { bisectLeft, groups, sum } from 'd3-array';
import { arcKey, type LocatedPart } from '../arcs/arc';
import type { Window } from '../estimators/estimator';
import { detrendedTecuAt, trendWindow } from './detrend';
import { ROTI_WINDOW_S, rotiOf } from './roti';

/** Lower rays cross so much ionosphere, and carry so much multipath, that they would raise a quiet sky's index. */
export const ROTI_MASK_DEG = 20;
const ROTI_REACH_DEG = 1.5;
/** A wider mean would smooth away waves of a few hundred kilometres. */
const DETRENDED_REACH_DEG = 0.5;

/** An arc in the five minutes before a map's epoch: its last pierce point, its rate-of-TEC index, and its detrended TEC there. */
export interface Ray {
  station: string;
  satellite: Satellite;
  latDeg: number;
  lonDeg: number;
  elevationDeg: number;
  rotiTecuPerMin: number;
  detrendedTecu: number;
}

function joined(pieces: Float64Array[]): Float64Array {
  if (pieces.length === 1) return pieces[0];
  const whole = new Float64Array(sum(pieces, (piece) => piece.length));
  pieces.reduce((at, piece) => (whole.set(piece, at), at + piece.length), 0);
  return whole;
}

function rayOf(station: string, parts: LocatedPart[], epochS: number, isCausal: boolean): Ray | undefined {
  const part = parts.findLast(({ gpsS }) => gpsS[0] < epochS);
  const own = part ? bisectLeft(part.gpsS, epochS) - 1 : -1;
  if (!part || part.gpsS[own] < epochS - ROTI_WINDOW_S) return undefined;
  const [gpsS, phaseTecu] = [joined(parts.map((one) => one.gpsS)), joined(parts.map((one) => one.phaseTecu))];
  const [from, last] = [bisectLeft(gpsS, epochS - ROTI_WINDOW_S), bisectLeft(gpsS, part.gpsS[own])];
  const rotiTecuPerMin = rotiOf(gpsS, phaseTecu, from, last + 1);
  if (Number.isNaN(rotiTecuPerMin)) return undefined;
  const elevationDeg = part.elevationDeg[own];
  const detrendedTecu = detrendedTecuAt({ gpsS, phaseTecu }, last, elevationDeg, isCausal);
  const [latDeg, lonDeg] = [part.latDeg[own], wrapLongitude(part.lonDeg[own])];
  return { station, satellite: part.satellite, latDeg, lonDeg, elevationDeg, rotiTecuPerMin, detrendedTecu };
}

/** A window that ends at the epoch makes the trends causal. One station's samples are in memory at a time. */
export function raysAt({ slots, systems, span }: Window, epochS: number): Ray[] {
  const isCausal = span.toS <= epochS;
  const [fromS, toS] = [trendWindow(epochS - ROTI_WINDOW_S, isCausal).fromS, trendWindow(epochS, isCausal).toS];
  const near = slots.filter(({ slotGpsS }) => slotGpsS < toS && slotGpsS + SLOT_S > fromS);
  return groups(near, (slot) => slot.station).flatMap(([station, own]) => {
    const arcs = new Map<string, LocatedPart[]>();
    for (const part of own.flatMap((slot) => slot.parts)) {
      if (systems.includes(systemOf(part.satellite))) arcs.set(arcKey(part), [...(arcs.get(arcKey(part)) ?? []), part]);
    }
    return [...arcs.values()].flatMap((parts) => rayOf(station, parts, epochS, isCausal) ?? []);
  });
}

/** The mean of the rays near each node. Irregularities are local, so a node with none has no value. */
function gridded(grid: Grid, rays: Ray[], name: 'rotiTecuPerMin' | 'detrendedTecu', reachDeg: number): Float64Array {
  const [sums, counts] = [0, 1].map(() => new Float64Array(grid.rows * grid.columns));
  const eastsDeg = new Float64Array(grid.columns);
  for (const ray of rays) {
    for (let column = 0; column < grid.columns; column++)
      eastsDeg[column] = wrapLongitude(ray.lonDeg - grid.westDeg - column * grid.lonStepDeg);
    const y = (ray.latDeg - grid.southDeg) / grid.latStepDeg;
    const rows = reachDeg / grid.latStepDeg;
    for (let row = Math.max(0, Math.floor(y - rows)); row <= Math.min(grid.rows - 1, Math.ceil(y + rows)); row++) {
      const latDeg = grid.southDeg + row * grid.latStepDeg;
      const cosLat = Math.cos(latDeg * RAD_PER_DEG);
      const northDeg = ray.latDeg - latDeg;
      if (Math.abs(northDeg) > reachDeg) continue;
      for (let column = 0; column < grid.columns; column++) {
        const eastDeg = eastsDeg[column] * cosLat;
        if (northDeg ** 2 + eastDeg ** 2 > reachDeg ** 2) continue;
        sums[row * grid.columns + column] += ray[name];
        counts[row * grid.columns + column]++;
      }
    }
  }
  return sums.map((total, node) => total / counts[node]);
}

export function griddedRoti(grid: Grid, rays: Ray[]): Float64Array {
  const high = rays.filter((ray) => ray.elevationDeg >= ROTI_MASK_DEG);
  return gridded(grid, high, 'rotiTecuPerMin', Math.max(ROTI_REACH_DEG, grid.latStepDeg));
}

/** The reach is at least half a cell's diagonal, so that every ray shows at some node. */
export function griddedDetrended(grid: Grid, rays: Ray[]): Float64Array {
  const known = rays.filter((ray) => Number.isFinite(ray.detrendedTecu));
  return gridded(grid, known, 'detrendedTecu', Math.max(DETRENDED_REACH_DEG, 0.75 * grid.latStepDeg));
}
