import { type LatLon, RAD_PER_DEG } from './geodesy';
import { EARTH_RADIUS_M } from './shell';

export type Vector = [number, number, number];

/** The unit vector from the Earth's centre. */
export function directionOf(latDeg: number, lonDeg: number): Vector {
  const [latRad, lonRad] = [latDeg * RAD_PER_DEG, lonDeg * RAD_PER_DEG];
  const cosLat = Math.cos(latRad);
  return [cosLat * Math.cos(lonRad), cosLat * Math.sin(lonRad), Math.sin(latRad)];
}

/** The straight distance between two places on the ground, by the haversine. */
export function chordKm(a: LatLon, b: LatLon): number {
  const haversine = (angleDeg: number): number => Math.sin((angleDeg * RAD_PER_DEG) / 2) ** 2;
  const cosines = Math.cos(a.latDeg * RAD_PER_DEG) * Math.cos(b.latDeg * RAD_PER_DEG);
  return (EARTH_RADIUS_M / 500) * Math.sqrt(haversine(a.latDeg - b.latDeg) + cosines * haversine(a.lonDeg - b.lonDeg));
}
