import { chordKm, type LatLon } from '@ionogrid/gnss';
import { type Ray, ROTI_MASK_DEG } from '../layers/rays';
import type { Site } from '../layered/tiling';

/** Stations this close see the same irregularities, on some of their rays. */
const WITNESS_KM = 400;
/** A station's index counts for no more than this many times the highest that its neighbours see. */
const WITNESS_RATIO = 2;
/**
 * Irregularities are patchy, and a noisy receiver is noisy on every ray. So a station with no neighbour needs a calm ray, or a
 * far calmer one. The map's only station is held to the lower ratio throughout, as strong scintillation leaves no ray calm.
 */
const PATCHY = { calmTecuPerMin: 0.15, ratioToCalm: 4, ratioToAny: 8 };

/** The rays of a station, with the index that at least two of them reach and that no fault of the station explains. */
export interface StationRoti {
  rotiTecuPerMin: number;
  rays: (LatLon & { rotiTecuPerMin: number })[];
}

export function credibleRoti(
  rays: Pick<Ray, 'station' | 'latDeg' | 'lonDeg' | 'elevationDeg' | 'rotiTecuPerMin'>[],
  sites: Site[],
): StationRoti[] {
  const byStation = new Map(sites.map((site) => [site.id, { site, rays: [] as typeof rays }]));
  for (const ray of rays) if (ray.elevationDeg >= ROTI_MASK_DEG) byStation.get(ray.station)?.rays.push(ray);
  const stations = [...byStation.values()].filter((own) => own.rays.length > 1);
  for (const own of stations) own.rays.sort((a, b) => b.rotiTecuPerMin - a.rotiTecuPerMin);
  stations.sort((a, b) => b.rays[0].rotiTecuPerMin - a.rays[0].rotiTecuPerMin);

  return stations.map((own) => {
    const [second, calmest] = [own.rays[1].rotiTecuPerMin, own.rays[own.rays.length - 1].rotiTecuPerMin];
    // They are in falling order, so the first that is near is the most disturbed.
    const witness = stations.find((other) => other !== own && chordKm(own.site, other.site) <= WITNESS_KM);
    const isTrusted = calmest < PATCHY.calmTecuPerMin || sites.length === 1;
    const isPatchy = second >= calmest * (isTrusted ? PATCHY.ratioToCalm : PATCHY.ratioToAny);
    const bound = witness
      ? WITNESS_RATIO * witness.rays[0].rotiTecuPerMin
      : isPatchy
        ? second
        : Math.min(calmest, PATCHY.calmTecuPerMin);
    return { rotiTecuPerMin: Math.min(second, bound), rays: own.rays };
  });
}
