import type { KeplerEphemeris } from './ephemeris';
import { EARTH_ROTATION_RAD_S, type Ecef, RAD_PER_DEG } from '../earth/geodesy';
import { systemOf } from '../signals';

const GPS_GM_M3_S2 = 3.986005e14;
const GM_M3_S2 = 3.986004418e14;
const BEIDOU_ROTATION_RAD_S = 7.292115e-5;

/** BeiDou's geostationary orbits are given in a frame tilted by this, where their node is well defined. */
const GEOSTATIONARY_TILT_RAD = 5 * RAD_PER_DEG;
/** BeiDou's other orbits are inclined by 55°. The orbit tells them apart, since satellite numbers get reassigned. */
const GEOSTATIONARY_BELOW_RAD = 20 * RAD_PER_DEG;

function eccentricAnomalyRad(meanAnomalyRad: number, eccentricity: number): number {
  let anomaly = meanAnomalyRad;
  for (let pass = 0; pass < 6; pass++) {
    anomaly -= (anomaly - eccentricity * Math.sin(anomaly) - meanAnomalyRad) / (1 - eccentricity * Math.cos(anomaly));
  }
  return anomaly;
}

/** Rz(turn) · Rx(−5°), from the BeiDou B1I ICD's user algorithm for the ephemeris. */
function fromTiltedFrame([x, y, z]: Ecef, turnRad: number): Ecef {
  const [sinTilt, cosTilt] = [Math.sin(GEOSTATIONARY_TILT_RAD), Math.cos(GEOSTATIONARY_TILT_RAD)];
  const [sinTurn, cosTurn] = [Math.sin(turnRad), Math.cos(turnRad)];
  const levelY = y * cosTilt - z * sinTilt;
  return [x * cosTurn + levelY * sinTurn, levelY * cosTurn - x * sinTurn, y * sinTilt + z * cosTilt];
}

/** IS-GPS-200, table 20-IV. */
export function keplerPositionM(orbit: KeplerEphemeris, gpsS: number): Ecef {
  const { eccentricity } = orbit;
  const ageS = gpsS - orbit.gpsS;
  const axisM = orbit.sqrtASqrtM ** 2;
  const system = systemOf(orbit.satellite);
  const gm = 'GJ'.includes(system) ? GPS_GM_M3_S2 : GM_M3_S2;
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

  const rotationRadS = system === 'C' ? BEIDOU_ROTATION_RAD_S : EARTH_ROTATION_RAD_S;
  const isTilted = system === 'C' && Math.abs(orbit.i0Rad) < GEOSTATIONARY_BELOW_RAD;
  const node = orbit.omega0Rad + orbit.omegaDotRadS * ageS - rotationRadS * (orbit.toeS + (isTilted ? 0 : ageS));
  const [x, y] = [radiusM * Math.cos(latitude), radiusM * Math.sin(latitude)];
  const positionM: Ecef = [
    x * Math.cos(node) - y * Math.cos(inclination) * Math.sin(node),
    x * Math.sin(node) + y * Math.cos(inclination) * Math.cos(node),
    y * Math.sin(inclination),
  ];
  return isTilted ? fromTiltedFrame(positionM, rotationRadS * ageS) : positionM;
}

/** The clock offset with its relativistic term (IS-GPS-200, 20.3.3.3.3.1), taking toc to be toe. */
export function keplerClockS(orbit: KeplerEphemeris, gpsS: number): number {
  const ageS = gpsS - orbit.gpsS;
  const meanMotionRadS = Math.sqrt(GM_M3_S2) / orbit.sqrtASqrtM ** 3 + orbit.deltaNRadS;
  const anomaly = eccentricAnomalyRad(orbit.m0Rad + meanMotionRadS * ageS, orbit.eccentricity);
  const relativityS = -4.442807633e-10 * orbit.eccentricity * orbit.sqrtASqrtM * Math.sin(anomaly);
  return (orbit.clockS ?? 0) + orbit.clockDriftSS * ageS + relativityS;
}
