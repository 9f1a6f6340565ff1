import { UserError } from '@ionogrid/common';
import { type Ionex, ionexValueAt } from '@ionogrid/formats';
import {
  calendarToSeconds,
  DAY_S,
  eastDegOf,
  HOUR_S,
  type LatLon,
  northDegOf,
  RAD_PER_DEG,
  shortTime,
  SolarGeomagneticFrame,
  wrapLongitude,
} from '@ionogrid/gnss';

/** Vertical TEC on the shell, in TECU. */
export type VtecField = (utcS: number, latDeg: number, lonDeg: number) => number;

const DIPOLE = new SolarGeomagneticFrame(calendarToSeconds(2003, 1, 26));
const PEAK_LOCAL_HOUR = 14;
const CREST_LAT_DEG = 15;
const CREST_WIDTH_DEG = 10;

export function magneticLatDegOf(place: LatLon): number {
  return DIPOLE.geomagnetic(place).latDeg;
}

function crest(fromCrestDeg: number): number {
  return Math.exp(-((fromCrestDeg / CREST_WIDTH_DEG) ** 2));
}

/**
 * A quiet day's smooth part, the same on every date: a night-time floor, and a wave that follows the Sun, with a crest on each
 * side of the geomagnetic equator. The sizes give the paper's 30 to 45 TECU over south-west Korea after noon.
 */
export function builtInVtecTecu(utcS: number, latDeg: number, lonDeg: number): number {
  const localHour = (utcS % DAY_S) / HOUR_S + lonDeg / 15;
  const daylight = Math.exp(1.6 * (Math.cos((2 * Math.PI * (localHour - PEAK_LOCAL_HOUR)) / 24) - 1));
  const tropical = Math.cos(latDeg * RAD_PER_DEG) ** 2;
  const magneticLatDeg = magneticLatDegOf({ latDeg, lonDeg });
  const crests = crest(magneticLatDeg - CREST_LAT_DEG) + crest(magneticLatDeg + CREST_LAT_DEG);
  return 4 + 6 * tropical + daylight * (26 * tropical + 28 * crests);
}

function clamp(value: number, low: number, high: number): number {
  return Math.max(low, Math.min(value, high));
}

/** A file's maps, with their edges carried outwards: a low ray pierces the shell up to 17° from its station. */
export function ionexField(ionex: Ionex, file: string): VtecField {
  const { grid, maps } = ionex;
  const [northDeg, eastDeg] = [northDegOf(grid), eastDegOf(grid)];
  return (utcS, latDeg, lonDeg) => {
    const vtecTecu = ionexValueAt(
      ionex,
      clamp(utcS, maps[0].utcS, maps[maps.length - 1].utcS),
      clamp(latDeg, grid.southDeg, northDeg),
      clamp(wrapLongitude(lonDeg, (grid.westDeg + eastDeg) / 2), grid.westDeg, eastDeg),
    );
    if (Number.isFinite(vtecTecu)) return vtecTecu;
    throw new UserError(
      `${file} has no value near latitude ${latDeg.toFixed(0)}°, longitude ${lonDeg.toFixed(0)}° at ` +
        `${shortTime(utcS)} UTC. Give an IONEX file without holes, such as a global map.`,
    );
  };
}
