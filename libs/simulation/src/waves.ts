import { directionOf, EARTH_RADIUS_M, RAD_PER_DEG, SHELL_HEIGHT_M, type Vector } from '@ionogrid/gnss';
import type { Chance } from './chance';
import type { VtecField } from './ionosphere';

export const SHELL_RADIUS_KM = (EARTH_RADIUS_M + SHELL_HEIGHT_M) / 1000;

export function dot(a: Vector, b: Vector): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/** A plane wave in space, which the shell cuts. So it has no seam and no pole. */
export interface Wave {
  heading: Vector;
  lengthKm: number;
  speedKmS: number;
  /** As a share of the background. */
  amplitude: number;
  phaseRad: number;
}

/** The waves' sum at a point of the shell, as a share of the background. */
export function swell(waves: Wave[], timeS: number, point: Vector): number {
  let sum = 0;
  for (const { heading, lengthKm, speedKmS, amplitude, phaseRad } of waves) {
    const cycles = (SHELL_RADIUS_KM * dot(heading, point) - speedKmS * timeS) / lengthKm;
    // The sine of a large angle is slow.
    sum += amplitude * Math.sin(2 * Math.PI * (cycles - Math.floor(cycles)) + phaseRad);
  }
  return sum;
}

const QUIET_WAVES = 12;
const SHORTEST_KM = 300;
const LONGEST_KM = 3000;
const QUIET_RMS_SHARE = 0.03;

/** Lengths are evenly spaced in their logarithm. Longer waves are stronger and faster, as real disturbances are. */
function quietWaves(draws: Chance): Wave[] {
  const sizes = Array.from({ length: QUIET_WAVES }, (_, n) => (LONGEST_KM / SHORTEST_KM) ** (n / (QUIET_WAVES - 1)));
  const sumOfSizes = sizes.reduce((sum, size) => sum + size, 0);
  return sizes.map((size) => ({
    heading: directionOf(Math.asin(draws.uniform(-1, 1)) / RAD_PER_DEG, draws.uniform(-180, 180)),
    lengthKm: SHORTEST_KM * size,
    speedKmS: draws.uniform(0.08, 0.16) * Math.sqrt(size),
    amplitude: QUIET_RMS_SHARE * Math.sqrt((2 * size) / sumOfSizes),
    phaseRad: draws.angleRad(),
  }));
}

/** Adds the travelling waves of a quiet day. */
export function withWaves(background: VtecField, chance: Chance): VtecField {
  const waves = quietWaves(chance.named('waves'));
  return (utcS, latDeg, lonDeg) =>
    background(utcS, latDeg, lonDeg) * (1 + swell(waves, utcS, directionOf(latDeg, lonDeg)));
}
