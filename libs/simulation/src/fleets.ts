import { EARTH_ROTATION_RAD_S, RAD_PER_DEG, type Satellite, satelliteOf, type System } from '@ionogrid/gnss';
import { Chance } from './chance';

export const NODE_DRIFT_RAD_S = -8e-9;

/** One satellite's orbit at the reference time. */
export interface Placing {
  satellite: Satellite;
  sqrtASqrtM: number;
  meanMotionRadS: number;
  inclinationRad: number;
  eccentricity: number;
  /** The node's longitude. */
  nodeRad: number;
  /** The mean argument of latitude. */
  fromNodeRad: number;
  perigeeRad: number;
  clockRad: number;
}

function sqrtGm(system: System): number {
  return Math.sqrt('GJ'.includes(system) ? 3.986005e14 : 3.986004418e14);
}

/** A Walker constellation i: T/P/1. The sky is the same for every seed. */
function walker(
  system: System,
  shape: { firstPrn: number; count: number; planes: number; inclinationDeg: number; sqrtASqrtM: number },
  eccentricities: [number, number] = [0.0002, 0.002],
): Placing[] {
  return Array.from({ length: shape.count }, (_, index) => {
    const own = Chance.seeded(index);
    return {
      satellite: satelliteOf(system, shape.firstPrn + index),
      sqrtASqrtM: shape.sqrtASqrtM,
      meanMotionRadS: sqrtGm(system) / shape.sqrtASqrtM ** 3,
      inclinationRad: shape.inclinationDeg * RAD_PER_DEG,
      nodeRad: (2 * Math.PI * index) / shape.planes,
      fromNodeRad: (2 * Math.PI * index) / shape.count,
      perigeeRad: own.angleRad(),
      clockRad: own.angleRad(),
      eccentricity: own.uniform(...eccentricities),
    };
  });
}

/** Three geosynchronous satellites that follow each other along one figure of eight, with its apogee in the north. */
function figureOfEight(
  system: System,
  shape: { firstPrn: number; lonDeg: number; inclinationDeg: number; eccentricity: number },
): Placing[] {
  const meanMotionRadS = EARTH_ROTATION_RAD_S - NODE_DRIFT_RAD_S;
  return [0, 1, 2].map((index) => ({
    satellite: satelliteOf(system, shape.firstPrn + index),
    sqrtASqrtM: Math.cbrt(sqrtGm(system) / meanMotionRadS),
    meanMotionRadS,
    inclinationRad: shape.inclinationDeg * RAD_PER_DEG,
    eccentricity: shape.eccentricity,
    nodeRad: shape.lonDeg * RAD_PER_DEG - (2 * Math.PI * index) / 3,
    fromNodeRad: (2 * Math.PI * index) / 3,
    perigeeRad: -Math.PI / 2,
    clockRad: index,
  }));
}

/** Idealised constellations, with the heights and inclinations of the real ones. */
export const FLEETS: Record<System, Placing[]> = {
  G: walker('G', { firstPrn: 1, count: 30, planes: 6, inclinationDeg: 55, sqrtASqrtM: 5153.6 }, [0.002, 0.015]),
  R: walker('R', { firstPrn: 1, count: 24, planes: 3, inclinationDeg: 64.8, sqrtASqrtM: 5050.5 }),
  E: walker('E', { firstPrn: 1, count: 24, planes: 3, inclinationDeg: 56, sqrtASqrtM: 5440.6 }),
  C: [
    ...figureOfEight('C', { firstPrn: 6, lonDeg: 118, inclinationDeg: 55, eccentricity: 0.003 }),
    ...walker('C', { firstPrn: 19, count: 24, planes: 3, inclinationDeg: 55, sqrtASqrtM: 5282.6 }),
  ],
  J: figureOfEight('J', { firstPrn: 1, lonDeg: 139, inclinationDeg: 42, eccentricity: 0.075 }),
};

/** Each channel serves two GLONASS satellites, which in this fleet are 12 slots and half an orbit apart. */
const GLONASS_CHANNELS = [1, -4, 5, 6, -2, -7, 0, -1, 4, -3, 3, 2];

export function glonassChannelOf(satellite: Satellite): number {
  return GLONASS_CHANNELS[(Number(satellite.slice(1)) - 1) % GLONASS_CHANNELS.length];
}
