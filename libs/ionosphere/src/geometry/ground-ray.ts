import { EARTH_RADIUS_M, type LatLon, type LookAngles, RAD_PER_DEG, wrapLongitude } from '@ionogrid/gnss';

/** From a mine to above any airliner. */
export const RECEIVER_HEIGHTS_M = { least: -1000, most: 20_000 };

/**
 * The same straight line, from where it meets the ground behind a receiver. No ionosphere lies between the two.
 * Along a line r · cos e is constant, and e grows by the angle covered at the Earth's centre.
 * A line that passes above the ground is taken for the one that grazes it. The SQL function `ground_ray` says the same.
 */
export function groundRay<Ray extends LatLon & LookAngles>(ray: Ray, heightM: number): Ray {
  if (!heightM) return ray;
  const elevationRad = Math.acos(Math.min(1, (1 + heightM / EARTH_RADIUS_M) * Math.cos(ray.elevationRad)));
  const [sinArc, cosArc] = [Math.sin(elevationRad - ray.elevationRad), Math.cos(elevationRad - ray.elevationRad)];
  const [sinLat, cosLat] = [Math.sin(ray.latDeg * RAD_PER_DEG), Math.cos(ray.latDeg * RAD_PER_DEG)];
  const [east, north] = [Math.sin(ray.azimuthRad), Math.cos(ray.azimuthRad)];
  const eastRad = Math.atan2(sinArc * east, cosLat * cosArc - sinLat * sinArc * north);
  return {
    ...ray,
    latDeg: Math.asin(Math.max(-1, Math.min(sinLat * cosArc + cosLat * sinArc * north, 1))) / RAD_PER_DEG,
    lonDeg: wrapLongitude(ray.lonDeg + eastRad / RAD_PER_DEG),
    azimuthRad: Math.atan2(cosLat * east, cosLat * cosArc * north - sinLat * sinArc),
    elevationRad,
  };
}
