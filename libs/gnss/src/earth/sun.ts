import { type LatLon, RAD_PER_DEG } from './geodesy';
import { calendarOf, DAY_S } from '../time';

const OBLIQUITY_DEG = 23.44;

/** The mean Sun's elevation, which is within 4° of the true one. The December solstice is ten days before New Year. */
export function sunElevationDeg({ latDeg, lonDeg }: LatLon, utcS: number): number {
  const declinationRad =
    -OBLIQUITY_DEG * RAD_PER_DEG * Math.cos((2 * Math.PI * (calendarOf(utcS).dayOfYear + 10)) / 365.25);
  const hourAngleRad = (lonDeg + (360 * (utcS % DAY_S)) / DAY_S - 180) * RAD_PER_DEG;
  const latRad = latDeg * RAD_PER_DEG;
  const sine =
    Math.sin(latRad) * Math.sin(declinationRad) + Math.cos(latRad) * Math.cos(declinationRad) * Math.cos(hourAngleRad);
  return Math.asin(sine) / RAD_PER_DEG;
}
