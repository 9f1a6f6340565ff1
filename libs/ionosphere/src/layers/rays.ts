import { type Grid, overNodes, RAD_PER_DEG, type Satellite, SLOT_S, systemOf, wrapLongitude } from '@ionogrid/gnss';
import { arcKey } from '../arcs/arc';
import type { Window } from '../estimators/estimator';
import { ROTI_WINDOW_S, rotiOf } from './roti';

/** Lower rays cross so much ionosphere, and carry so much multipath, that they would raise a quiet sky's index. */
const ROTI_MASK_DEG = 20;
const ROTI_REACH_DEG = 1.5;

/** An arc in the five minutes before a map's epoch: its last pierce point, and its rate-of-TEC index. */
export interface Ray {
  station: string;
  satellite: Satellite;
  latDeg: number;
  lonDeg: number;
  elevationDeg: number;
  rotiTecuPerMin: number;
}

export function raysAt({ slots, systems }: Window, epochS: number): Ray[] {
  const arcs = new Map<string, { ray: Ray; gpsS: number[]; phaseTecu: number[] }>();
  const recent = slots.filter(({ slotGpsS }) => slotGpsS < epochS && slotGpsS + SLOT_S > epochS - ROTI_WINDOW_S);
  for (const { station, parts } of recent) {
    for (const part of parts.filter(({ satellite }) => systems.includes(systemOf(satellite)))) {
      const from = part.gpsS.findIndex((gpsS) => gpsS >= epochS - ROTI_WINDOW_S);
      const last = part.gpsS.findLastIndex((gpsS) => gpsS < epochS);
      if (from < 0 || last < from) continue;
      const key = `${station} ${arcKey(part)}`;
      const gpsS = [...(arcs.get(key)?.gpsS ?? []), ...part.gpsS.subarray(from, last + 1)];
      const phaseTecu = [...(arcs.get(key)?.phaseTecu ?? []), ...part.phaseTecu.subarray(from, last + 1)];
      const place = {
        latDeg: part.latDeg[last],
        lonDeg: wrapLongitude(part.lonDeg[last]),
        elevationDeg: part.elevationDeg[last],
      };
      const rotiTecuPerMin = rotiOf(gpsS, phaseTecu, 0, gpsS.length);
      arcs.set(key, { ray: { station, satellite: part.satellite, ...place, rotiTecuPerMin }, gpsS, phaseTecu });
    }
  }
  return [...arcs.values()].map(({ ray }) => ray).filter((ray) => Number.isFinite(ray.rotiTecuPerMin));
}

/** The mean index of the rays near each node. Irregularities are local, so a node with none has no value. */
export function griddedRoti(grid: Grid, rays: Ray[]): Float64Array {
  const reachDeg = Math.max(ROTI_REACH_DEG, grid.latStepDeg);
  let row = { latDeg: NaN, cosLat: 1, rays };
  return overNodes(grid, (latDeg, lonDeg) => {
    if (latDeg !== row.latDeg) {
      const near = rays.filter((ray) => ray.elevationDeg >= ROTI_MASK_DEG && Math.abs(ray.latDeg - latDeg) <= reachDeg);
      row = { latDeg, cosLat: Math.cos(latDeg * RAD_PER_DEG), rays: near };
    }
    let [sum, count] = [0, 0];
    for (const ray of row.rays) {
      if ((ray.latDeg - latDeg) ** 2 + (wrapLongitude(ray.lonDeg - lonDeg) * row.cosLat) ** 2 > reachDeg ** 2) continue;
      sum += ray.rotiTecuPerMin;
      count++;
    }
    return sum / count;
  });
}
