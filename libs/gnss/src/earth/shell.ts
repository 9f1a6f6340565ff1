import { type LatLon, type LookAngles, RAD_PER_DEG, wrapLongitude } from './geodesy';

export const EARTH_RADIUS_M = 6_371_000;
export const SHELL_HEIGHT_M = 450_000;

/** The ray's zenith angle z′ where it meets the shell: sin z′ = R / (R + H) · cos e. */
function sinZenithAtShell(elevationRad: number, shellHeightM: number): number {
  return (EARTH_RADIUS_M / (EARTH_RADIUS_M + shellHeightM)) * Math.cos(elevationRad);
}

/** The thin-shell mapping function, or obliquity factor: slant over vertical TEC is 1 / cos z′. */
export function thinShellObliquity(elevationRad: number, shellHeightM = SHELL_HEIGHT_M): number {
  return 1 / Math.sqrt(1 - sinZenithAtShell(elevationRad, shellHeightM) ** 2);
}

/** CODE's modified single layer, which mimics a thick one: sin z′ = R / (R + 506.7 km) · sin(0.9782 z). */
export function modifiedObliquity(elevationRad: number): number {
  return thinShellObliquity(Math.PI / 2 - 0.9782 * (Math.PI / 2 - elevationRad), 506_700);
}

/** The angle at the Earth's centre between a site and its ray's pierce point: ψ = 90° − e − z′. */
export function pierceArcRad(elevationRad: number, shellHeightM = SHELL_HEIGHT_M): number {
  return Math.PI / 2 - elevationRad - Math.asin(sinZenithAtShell(elevationRad, shellHeightM));
}

/** Where a ray from a site crosses the shell: ψ of arc away, along its azimuth. */
export function piercePoint(site: LatLon, look: LookAngles, shellHeightM = SHELL_HEIGHT_M): LatLon {
  const arcRad = pierceArcRad(look.elevationRad, shellHeightM);
  const sinSite = Math.sin(site.latDeg * RAD_PER_DEG);
  const cosSite = Math.cos(site.latDeg * RAD_PER_DEG);
  const sinArc = Math.sin(arcRad);
  const cosArc = Math.cos(arcRad);
  const northward = sinArc * Math.cos(look.azimuthRad);
  const eastRad = Math.atan2(sinArc * Math.sin(look.azimuthRad), cosSite * cosArc - sinSite * northward);
  return {
    latDeg: Math.asin(Math.max(-1, Math.min(sinSite * cosArc + cosSite * northward, 1))) / RAD_PER_DEG,
    lonDeg: wrapLongitude(site.lonDeg + eastRad / RAD_PER_DEG),
  };
}
