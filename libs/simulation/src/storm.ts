import { directionOf, HOUR_S, type LatLon, RAD_PER_DEG, regionAround, type Span, type Vector } from '@ionogrid/gnss';
import type { Chance } from './chance';
import type { VtecField } from './ionosphere';
import { dot, SHELL_RADIUS_KM, swell, type Wave } from './waves';

/** The storm is at half its strength so long before and after its peak. */
const HALF_DURATION_S = 4 * HOUR_S;
const DOME_TECU = 90;
const DOME_RADIUS_KM = 4000;
const PLUME_TECU = 50;
const PLUME_HALF_WIDTH_KM = 250;
const PLUME_SPEED_KM_S = 0.07;
const DISTURBANCES = [
  { lengthKm: 1000, speedKmS: 0.4, amplitude: 0.025 },
  { lengthKm: 2200, speedKmS: 0.6, amplitude: 0.04 },
];

/** Level directions at a place, by their angle from the equatorward one towards the west. */
function compassAt({ latDeg, lonDeg }: LatLon): (angleDeg: number) => Vector {
  const equatorward = directionOf(latDeg + (latDeg < 0 ? 90 : -90), lonDeg);
  const west = directionOf(0, lonDeg - 90);
  return (angleDeg) => {
    const [cos, sin] = [Math.cos(angleDeg * RAD_PER_DEG), Math.sin(angleDeg * RAD_PER_DEG)];
    return equatorward.map((part, axis) => cos * part + sin * west[axis]) as Vector;
  };
}

/** From 1 at the middle of the span to 0 far from it. */
export function stormStrength(span: Span, utcS: number, halfDurationS = HALF_DURATION_S): number {
  return 0.5 ** (((utcS - (span.fromS + span.toS) / 2) / halfDurationS) ** 4);
}

/**
 * Adds a storm that peaks over the middle of the sites at the middle of the span: a wide dome, a narrow plume that
 * points poleward and west and drifts across them, and large disturbances that travel towards the equator.
 */
export function withStorm(
  quiet: VtecField,
  sites: LatLon[],
  span: Span,
  chance: Chance,
  halfDurationS?: number,
): VtecField {
  const { southDeg, northDeg, westDeg, eastDeg } = regionAround(sites, 0, 0.1);
  const middle = { latDeg: (southDeg + northDeg) / 2, lonDeg: (westDeg + eastDeg) / 2 };
  const [centre, compass] = [directionOf(middle.latDeg, middle.lonDeg), compassAt(middle)];
  const draws = chance.named('storm');
  const acrossPlume = compass(draws.uniform(35, 65));
  const waves: Wave[] = DISTURBANCES.map((wave) => ({
    ...wave,
    heading: compass(draws.uniform(-25, 25)),
    phaseRad: draws.angleRad(),
  }));

  return (utcS, latDeg, lonDeg) => {
    const sincePeakS = utcS - (span.fromS + span.toS) / 2;
    const strength = stormStrength(span, utcS, halfDurationS);
    const point = directionOf(latDeg, lonDeg);
    const chordKm2 = 2 * (1 - dot(centre, point)) * SHELL_RADIUS_KM ** 2;
    const fromPlumeKm = SHELL_RADIUS_KM * dot(acrossPlume, point) - PLUME_SPEED_KM_S * sincePeakS;
    const plumeTecu = PLUME_TECU * Math.exp(-((fromPlumeKm / PLUME_HALF_WIDTH_KM) ** 2));
    const addedTecu = strength * Math.exp(-chordKm2 / DOME_RADIUS_KM ** 2) * (DOME_TECU + plumeTecu);
    return (quiet(utcS, latDeg, lonDeg) + addedTecu) * (1 + strength * swell(waves, sincePeakS, point));
  };
}
