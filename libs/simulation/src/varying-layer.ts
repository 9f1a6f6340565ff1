import {
  DAY_S,
  directionOf,
  EARTH_RADIUS_M,
  type LatLon,
  piercePoint,
  RAD_PER_DEG,
  thinShellObliquity,
} from '@ionogrid/gnss';
import type { Chance } from './chance';
import { magneticLatDegOf, type VtecField } from './ionosphere';
import { chapman, type Medium } from './layer';
import { swell, type Wave } from './waves';

/** Rays are integrated in steps of 15% of the height, from 100 km to the satellites. That is good to 0.1%. */
const STEP_RATIO = 1.15;
const HEIGHTS_M = Array.from({ length: 38 }, (_, step) => 100_000 * STEP_RATIO ** step);

/** The integral of `chapman`, in scale heights. */
const CHAPMAN_AREA = Array.from({ length: 40_000 }, (_, step) => chapman(step / 20 - 10) / 20).reduce((a, b) => a + b);

/** 3·10⁹ electrons a cubic metre at two Earth radii over the equator, which makes about 6 TECU there. */
const PLASMA_TECU_PER_M = 3e-7;
const PLASMAPAUSE_L = 4;

/** Smoothly from 0 to 1, around x = 0. */
function rising(x: number): number {
  return 1 / (1 + Math.exp(-x));
}

/** From −1 at night to 1 at 14 h local time. */
function dayness(utcS: number, lonDeg: number): number {
  return Math.cos(2 * Math.PI * ((utcS % DAY_S) / DAY_S + lonDeg / 360 - 14 / 24));
}

/** Density along a dipole's field line L = r / cos² φ, from about 1,000 km up, and out to the plasmapause. */
function plasmaTecuPerM(heightM: number, magneticLatDeg: number, day: number): number {
  const shellL = (1 + heightM / EARTH_RADIUS_M) / Math.cos(magneticLatDeg * RAD_PER_DEG) ** 2;
  const within = rising((heightM - 1_000_000) / 150_000) * rising((PLASMAPAUSE_L - shellL) / 0.2);
  return PLASMA_TECU_PER_M * (1 + 0.15 * day) * (2 / shellL) ** 2.5 * within;
}

/**
 * A continuous Chapman profile that holds the field's content, under a plasmasphere that adds its own. The peak is
 * higher at night, over the magnetic equator by day, and in a storm, and a large wave rocks it.
 */
export function varyingLayer(field: VtecField, stormAt: (utcS: number) => number, chance: Chance): Medium {
  const draws = chance.named('peak height');
  const heading = directionOf(draws.uniform(-60, 60), draws.uniform(-180, 180));
  const rocking: Wave[] = [{ heading, lengthKm: 2500, speedKmS: 0.3, amplitude: 0.05, phaseRad: draws.angleRad() }];

  const densityTecuPerM = (utcS: number, place: LatLon, heightM: number): number => {
    const [magneticLatDeg, day] = [magneticLatDegOf(place), dayness(utcS, place.lonDeg)];
    const fountainM = 45_000 * (1 + day) * Math.exp(-((magneticLatDeg / 15) ** 2));
    const restingM = 315_000 - 40_000 * day + fountainM + 70_000 * stormAt(utcS);
    const peakM = restingM * (1 + swell(rocking, utcS, directionOf(place.latDeg, place.lonDeg)));
    const scaleHeightM = 52_000 + 7000 * day;
    const share = chapman((heightM - peakM) / scaleHeightM) / (CHAPMAN_AREA * scaleHeightM);
    return share * field(utcS, place.latDeg, place.lonDeg) + plasmaTecuPerM(heightM, magneticLatDeg, day);
  };
  const overHeights = (tecuPerM: (heightM: number) => number): number =>
    HEIGHTS_M.reduce((sum, heightM) => sum + tecuPerM(heightM) * heightM * Math.log(STEP_RATIO), 0);

  return {
    slantTecu: (utcS, site, look) =>
      overHeights(
        (heightM) =>
          densityTecuPerM(utcS, piercePoint(site, look, heightM), heightM) *
          thinShellObliquity(look.elevationRad, heightM),
      ),
    vtecTecu(utcS, latDeg, lonDeg) {
      const [magneticLatDeg, day] = [magneticLatDegOf({ latDeg, lonDeg }), dayness(utcS, lonDeg)];
      return field(utcS, latDeg, lonDeg) + overHeights((heightM) => plasmaTecuPerM(heightM, magneticLatDeg, day));
    },
  };
}
