import {
  calendarToSeconds,
  DAY_S,
  EARTH_ROTATION_RAD_S,
  HOUR_S,
  type KeplerEphemeris,
  multiplesBetween,
  RAD_PER_DEG,
  satelliteOf,
  secondsOfWeek,
  type Span,
} from '@ionogrid/gnss';
import { Chance } from './chance';
import { groupDelaySOf, withZeroMean } from './code-bias';

const PLANES = 6;
const SATELLITES = 30;
const INCLINATION_RAD = 55 * RAD_PER_DEG;
const SQRT_A_SQRT_M = 5153.6;
const MEAN_MOTION_RAD_S = Math.sqrt(3.986005e14) / SQRT_A_SQRT_M ** 3;
const NODE_DRIFT_RAD_S = -8e-9;
const BIAS_SIGMA_NS = 3;

/** Every record is carried on from this one time, so each joins the next, whatever the span. */
const REFERENCE_GPS_S = calendarToSeconds(2003, 1, 26);
const RECORD_STEP_S = 2 * HOUR_S;

/** A clock swings, because a steady drift would leave the broadcast range of ±1 ms within a few years. */
const CLOCK_SWING_S = 3e-4;
const CLOCK_SWING_RAD_S = (2 * Math.PI) / (1500 * DAY_S);

function wrapped(angleRad: number): number {
  return angleRad - 2 * Math.PI * Math.round(angleRad / (2 * Math.PI));
}

function recordOf(index: number, gpsS: number, biasNs: number): KeplerEphemeris {
  // The sky is the same for every seed.
  const own = Chance.seeded(index);
  const ageS = gpsS - REFERENCE_GPS_S;
  const toeS = secondsOfWeek(gpsS);
  const nodeRad = (2 * Math.PI * index) / PLANES + (NODE_DRIFT_RAD_S - EARTH_ROTATION_RAD_S) * ageS;
  const fromNodeRad = (2 * Math.PI * index) / SATELLITES + MEAN_MOTION_RAD_S * ageS;
  const perigeeRad = own.angleRad();
  const clockRad = own.angleRad() + CLOCK_SWING_RAD_S * ageS;
  return {
    kind: 'kepler',
    satellite: satelliteOf('G', index + 1),
    gpsS,
    toeS,
    healthy: true,
    clockS: CLOCK_SWING_S * Math.sin(clockRad),
    clockDriftSS: CLOCK_SWING_S * CLOCK_SWING_RAD_S * Math.cos(clockRad),
    groupDelayS: groupDelaySOf(biasNs),
    sqrtASqrtM: SQRT_A_SQRT_M,
    eccentricity: own.uniform(0.002, 0.015),
    m0Rad: wrapped(fromNodeRad - perigeeRad),
    omegaRad: perigeeRad,
    // The broadcast node is the longitude at the start of the week.
    omega0Rad: wrapped(nodeRad + EARTH_ROTATION_RAD_S * toeS),
    omegaDotRadS: NODE_DRIFT_RAD_S,
    i0Rad: INCLINATION_RAD,
    iDotRadS: 0,
    deltaNRadS: 0,
    cucRad: 0,
    cusRad: 0,
    crcM: 0,
    crsM: 0,
    cicRad: 0,
    cisRad: 0,
  };
}

/** Broadcast records for a Walker 55°: 30/6/1 constellation at the height of GPS, reaching over a span of GPS time. */
export function builtInOrbits(span: Span, chance: Chance): KeplerEphemeris[] {
  const draws = chance.named('group delays');
  const biasesNs = withZeroMean(Array.from({ length: SATELLITES }, () => draws.normal(BIAS_SIGMA_NS)));
  return multiplesBetween(span.fromS - RECORD_STEP_S / 2, span.toS + RECORD_STEP_S / 2, RECORD_STEP_S).flatMap((gpsS) =>
    biasesNs.map((biasNs, index) => recordOf(index, gpsS, biasNs)),
  );
}
