import type { GlonassEphemeris } from './ephemeris';
import type { Ecef } from '../earth/geodesy';

// PZ-90's constants (GLONASS ICD 5.1, table 3.2).
const GM_M3_S2 = 3.986004418e14;
const RADIUS_M = 6_378_136;
const J2 = 1.08262575e-3;
const ROTATION_RAD_S = 7.292115e-5;

/** Steps this long add a few metres in four hours, against hundreds from holding the Moon's and Sun's pull fixed. */
const LONGEST_STEP_S = 300;

/** Position in metres and velocity in metres a second, or the rates of both. */
type Motion = number[];

/** The equations of motion in the Earth-fixed frame (GLONASS ICD 5.1, A.3.1.2). */
function ratesOf([x, y, z, vx, vy, vz]: Motion, lunisolarMS2: Ecef): Motion {
  const r2 = x * x + y * y + z * z;
  const central = GM_M3_S2 / (r2 * Math.sqrt(r2));
  const oblate = (1.5 * J2 * central * RADIUS_M ** 2) / r2;
  const pull = -central - oblate * (1 - (5 * z * z) / r2);
  return [
    vx,
    vy,
    vz,
    (pull + ROTATION_RAD_S ** 2) * x + 2 * ROTATION_RAD_S * vy + lunisolarMS2[0],
    (pull + ROTATION_RAD_S ** 2) * y - 2 * ROTATION_RAD_S * vx + lunisolarMS2[1],
    (pull - 2 * oblate) * z + lunisolarMS2[2],
  ];
}

function rungeKuttaStep(motion: Motion, stepS: number, lunisolarMS2: Ecef): Motion {
  const moved = (rates: Motion, byS: number): Motion => motion.map((value, index) => value + rates[index] * byS);
  const k1 = ratesOf(motion, lunisolarMS2);
  const k2 = ratesOf(moved(k1, stepS / 2), lunisolarMS2);
  const k3 = ratesOf(moved(k2, stepS / 2), lunisolarMS2);
  const k4 = ratesOf(moved(k3, stepS), lunisolarMS2);
  return motion.map((value, index) => value + (stepS / 6) * (k1[index] + 2 * (k2[index] + k3[index]) + k4[index]));
}

/** Carries the broadcast state to another time. The cost grows with the record's age. */
export function glonassPositionM(orbit: GlonassEphemeris, gpsS: number): Ecef {
  const ageS = gpsS - orbit.gpsS;
  const steps = Math.ceil(Math.abs(ageS) / LONGEST_STEP_S);
  let motion: Motion = [...orbit.positionM, ...orbit.velocityMS];
  for (let step = 0; step < steps; step++) motion = rungeKuttaStep(motion, ageS / steps, orbit.lunisolarMS2);
  return [motion[0], motion[1], motion[2]];
}
