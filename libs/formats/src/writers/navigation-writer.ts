import { calendarOf, GPS_EPOCH_GPS_S, HOUR_S, type KeplerEphemeris, WEEK_S } from '@ionogrid/gnss';
import {
  fixed,
  headerLine,
  headerStart,
  recordMinute,
  type RinexOrigin,
  type RinexVersion,
  zeroPadded,
} from './rinex-fields';

const RANGE_ACCURACY_M = 2;
const FIT_INTERVAL_HOURS = 4;
const P_CODE_ON_L2 = 1;

/** Fortran's D19.12, whose exponent has two digits. */
function exponential(value: number): string {
  return value
    .toExponential(12)
    .replace(/e([+-])(\d+)$/, (_, sign: string, digits: string) => `E${sign}${digits.padStart(2, '0')}`)
    .padStart(19);
}

/** RINEX 3.04, table A6; RINEX 2.11 has the same fields. The clock's reference time is the orbit's. */
function record(orbit: KeplerEphemeris, version: RinexVersion): string {
  // The issue of data has only to tell a record from its neighbours.
  const issue = Math.floor(orbit.gpsS / 900) % 240;
  const week = Math.floor((orbit.gpsS - GPS_EPOCH_GPS_S) / WEEK_S);
  const rows = [
    [orbit.clockS ?? 0, orbit.clockDriftSS, 0],
    [issue, orbit.crsM, orbit.deltaNRadS, orbit.m0Rad],
    [orbit.cucRad, orbit.eccentricity, orbit.cusRad, orbit.sqrtASqrtM],
    [orbit.toeS, orbit.cicRad, orbit.omega0Rad, orbit.cisRad],
    [orbit.i0Rad, orbit.crcM, orbit.omegaRad, orbit.omegaDotRadS],
    [orbit.iDotRadS, P_CODE_ON_L2, week, 0],
    [RANGE_ACCURACY_M, orbit.healthy ? 0 : 63, orbit.groupDelayS ?? 0, issue],
    [orbit.toeS - (FIT_INTERVAL_HOURS / 2) * HOUR_S, FIT_INTERVAL_HOURS],
  ];
  const [minute, { second }] = [recordMinute(orbit.gpsS, version), calendarOf(orbit.gpsS)];
  const start =
    version === 2
      ? `${fixed(Number(orbit.satellite.slice(1)), 2)} ${minute}${fixed(second, 5, 1)}`
      : `${orbit.satellite} ${minute} ${zeroPadded(second)}`;
  const indent = ' '.repeat(version === 2 ? 3 : 4);
  return rows.map((row, index) => `${index ? indent : start}${row.map(exponential).join('')}\n`).join('');
}

/** A RINEX navigation file of GPS records. */
export function writeGpsNavigation(origin: RinexOrigin, orbits: KeplerEphemeris[]): string {
  const header =
    origin.version === 2
      ? headerStart(origin, 'N: GPS NAV DATA', '')
      : headerStart(origin, 'N: GNSS NAV DATA', 'G: GPS');
  return header + headerLine('', 'END OF HEADER') + orbits.map((orbit) => record(orbit, origin.version)).join('');
}
