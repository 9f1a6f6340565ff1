import type { Geodetic } from '@ionogrid/gnss';
import { RECEIVER_HEIGHTS_M } from '@ionogrid/ionosphere';

const GGA = /\$([A-Z]{2}GGA,[^*$]*)(?:\*([\dA-F]{2}))?/i;

/** NMEA writes degrees and minutes as one number: 3623.9 is 36° 23.9′. */
function degreesOf(text: string, hemisphere: string, [below, above]: string, most: number): number {
  if (!/^\d{1,5}(\.\d+)?$/.test(text) || (hemisphere !== below && hemisphere !== above)) return NaN;
  const minutes = Number(text) % 100;
  const degrees = Math.floor(Number(text) / 100) + minutes / 60;
  return minutes <= 60 && degrees <= most ? (hemisphere === below ? -degrees : degrees) : NaN;
}

/** The position in a line that holds a GGA sentence of any talker. Undefined if it is damaged, or the receiver has no fix. */
export function positionInGga(line: string): Geodetic | undefined {
  const [, body, checksum] = GGA.exec(line) ?? [];
  if (
    !body ||
    (checksum && parseInt(checksum, 16) !== Buffer.from(body, 'latin1').reduce((sum, byte) => sum ^ byte, 0))
  )
    return undefined;
  const [, , lat = '', north = '', lon = '', east = '', quality, , , altitude, , geoid] = body.split(',');
  const [latDeg, lonDeg] = [degreesOf(lat, north, 'SN', 90), degreesOf(lon, east, 'WE', 180)];
  if (!Number(quality) || Number.isNaN(latDeg + lonDeg) || (!latDeg && !lonDeg)) return undefined;
  const heightM = (Number(altitude) || 0) + (Number(geoid) || 0);
  return {
    latDeg,
    lonDeg,
    heightM: Math.max(RECEIVER_HEIGHTS_M.least, Math.min(heightM || 0, RECEIVER_HEIGHTS_M.most)),
  };
}
