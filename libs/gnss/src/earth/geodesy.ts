export const RAD_PER_DEG = Math.PI / 180;
export const EARTH_ROTATION_RAD_S = 7.2921151467e-5;

const WGS84_RADIUS_M = 6_378_137;
const WGS84_FLATTENING = 1 / 298.257223563;
const WGS84_E2 = WGS84_FLATTENING * (2 - WGS84_FLATTENING);

/** Earth-centred, Earth-fixed x, y and z. */
export type Ecef = [number, number, number];

export interface LatLon {
  latDeg: number;
  lonDeg: number;
}

export interface Geodetic extends LatLon {
  heightM: number;
}

export interface LookAngles {
  /** Clockwise from north, 0 to 2π. */
  azimuthRad: number;
  elevationRad: number;
}

/** The same meridian, within 180° of `nearDeg`. */
export function wrapLongitude(lonDeg: number, nearDeg = 0): number {
  // Nearly always it is there already, and rounding is slow.
  return Math.abs(lonDeg - nearDeg) < 180 ? lonDeg : lonDeg - 360 * Math.round((lonDeg - nearDeg) / 360);
}

export function distanceM(from: Ecef, to: Ecef): number {
  return Math.sqrt((to[0] - from[0]) ** 2 + (to[1] - from[1]) ** 2 + (to[2] - from[2]) ** 2);
}

function primeVerticalRadiusM(latRad: number): number {
  return WGS84_RADIUS_M / Math.sqrt(1 - WGS84_E2 * Math.sin(latRad) ** 2);
}

export function geodeticToEcef({ latDeg, lonDeg, heightM }: Geodetic): Ecef {
  const [lat, lon] = [latDeg * RAD_PER_DEG, lonDeg * RAD_PER_DEG];
  const radiusM = primeVerticalRadiusM(lat);
  const fromAxisM = (radiusM + heightM) * Math.cos(lat);
  return [fromAxisM * Math.cos(lon), fromAxisM * Math.sin(lon), (radiusM * (1 - WGS84_E2) + heightM) * Math.sin(lat)];
}

export function ecefToGeodetic([x, y, z]: Ecef): Geodetic {
  const fromAxisM = Math.hypot(x, y);
  let lat = Math.atan2(z, fromAxisM);
  // Each pass shrinks the error by e², about 1/150.
  for (let pass = 0; pass < 6; pass++) {
    lat = Math.atan2(z + WGS84_E2 * primeVerticalRadiusM(lat) * Math.sin(lat), fromAxisM);
  }
  const heightM = fromAxisM * Math.cos(lat) + z * Math.sin(lat) - WGS84_RADIUS_M ** 2 / primeVerticalRadiusM(lat);
  return { latDeg: lat / RAD_PER_DEG, lonDeg: Math.atan2(y, x) / RAD_PER_DEG, heightM };
}

/** Whether a position is within 10 km of the ellipsoid, as a ground station's must be. */
export function isOnGround(positionM: Ecef): boolean {
  return Math.abs(ecefToGeodetic(positionM).heightM) < 10_000;
}

/** A station's local east, north and up. */
export class Horizon {
  readonly site: Geodetic;
  private readonly sinLat: number;
  private readonly cosLat: number;
  private readonly sinLon: number;
  private readonly cosLon: number;

  constructor(readonly positionM: Ecef) {
    this.site = ecefToGeodetic(positionM);
    this.sinLat = Math.sin(this.site.latDeg * RAD_PER_DEG);
    this.cosLat = Math.cos(this.site.latDeg * RAD_PER_DEG);
    this.sinLon = Math.sin(this.site.lonDeg * RAD_PER_DEG);
    this.cosLon = Math.cos(this.site.lonDeg * RAD_PER_DEG);
  }

  lookAt(targetM: Ecef): LookAngles {
    const dx = targetM[0] - this.positionM[0];
    const dy = targetM[1] - this.positionM[1];
    const dz = targetM[2] - this.positionM[2];
    const outward = this.cosLon * dx + this.sinLon * dy;
    const east = this.cosLon * dy - this.sinLon * dx;
    const north = this.cosLat * dz - this.sinLat * outward;
    const up = this.cosLat * outward + this.sinLat * dz;
    const azimuthRad = Math.atan2(east, north);
    return {
      azimuthRad: azimuthRad < 0 ? azimuthRad + 2 * Math.PI : azimuthRad,
      elevationRad: Math.atan2(up, Math.sqrt(east * east + north * north)),
    };
  }
}
