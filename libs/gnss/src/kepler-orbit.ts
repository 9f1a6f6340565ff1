import type { KeplerEphemeris } from './ephemeris';
import { EARTH_ROTATION_RAD_S, type Ecef } from './geodesy';
import { systemOf } from './signals';

const GPS_GM_M3_S2 = 3.986005e14;
const GM_M3_S2 = 3.986004418e14;

function eccentricAnomalyRad(meanAnomalyRad: number, eccentricity: number): number {
  let anomaly = meanAnomalyRad;
  for (let pass = 0; pass < 6; pass++) {
    anomaly -= (anomaly - eccentricity * Math.sin(anomaly) - meanAnomalyRad) / (1 - eccentricity * Math.cos(anomaly));
  }
  return anomaly;
}

/** IS-GPS-200, table 20-IV. */
export function keplerPositionM(orbit: KeplerEphemeris, gpsS: number): Ecef {
  const { eccentricity } = orbit;
  const ageS = gpsS - orbit.gpsS;
  const axisM = orbit.sqrtASqrtM ** 2;
  const gm = 'GJ'.includes(systemOf(orbit.satellite)) ? GPS_GM_M3_S2 : GM_M3_S2;
  const meanMotionRadS = Math.sqrt(gm / axisM ** 3) + orbit.deltaNRadS;
  const anomaly = eccentricAnomalyRad(orbit.m0Rad + meanMotionRadS * ageS, eccentricity);
  const trueAnomaly = Math.atan2(
    Math.sqrt(1 - eccentricity ** 2) * Math.sin(anomaly),
    Math.cos(anomaly) - eccentricity,
  );

  const argument = trueAnomaly + orbit.omegaRad;
  const [sin2, cos2] = [Math.sin(2 * argument), Math.cos(2 * argument)];
  const latitude = argument + orbit.cusRad * sin2 + orbit.cucRad * cos2;
  const radiusM = axisM * (1 - eccentricity * Math.cos(anomaly)) + orbit.crsM * sin2 + orbit.crcM * cos2;
  const inclination = orbit.i0Rad + orbit.iDotRadS * ageS + orbit.cisRad * sin2 + orbit.cicRad * cos2;

  const node = orbit.omega0Rad + orbit.omegaDotRadS * ageS - EARTH_ROTATION_RAD_S * (ageS + orbit.toeS);
  const [x, y] = [radiusM * Math.cos(latitude), radiusM * Math.sin(latitude)];
  return [
    x * Math.cos(node) - y * Math.cos(inclination) * Math.sin(node),
    x * Math.sin(node) + y * Math.cos(inclination) * Math.cos(node),
    y * Math.sin(inclination),
  ];
}

/** The clock offset with its relativistic term (IS-GPS-200, 20.3.3.3.3.1), taking toc to be toe. */
export function keplerClockS(orbit: KeplerEphemeris, gpsS: number): number {
  const ageS = gpsS - orbit.gpsS;
  const meanMotionRadS = Math.sqrt(GM_M3_S2) / orbit.sqrtASqrtM ** 3 + orbit.deltaNRadS;
  const anomaly = eccentricAnomalyRad(orbit.m0Rad + meanMotionRadS * ageS, orbit.eccentricity);
  const relativityS = -4.442807633e-10 * orbit.eccentricity * orbit.sqrtASqrtM * Math.sin(anomaly);
  return (orbit.clockS ?? 0) + orbit.clockDriftSS * ageS + relativityS;
}
