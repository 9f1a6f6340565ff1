import { VERSION } from '@ionogrid/common';
import type { StreamAddress } from '@ionogrid/config';
import { type Ecef, ecefToGeodetic, isoTime } from '@ionogrid/gnss';
import type { Login } from '../logins';
import { authorityOf, proxyLogin } from '../proxy';

/** NMEA's degrees and minutes, as `3624.00000,N`. */
function nmeaAngle(deg: number, degreeDigits: number, [below, above]: string): string {
  const minutes = Math.round(Math.abs(deg) * 60e5) / 1e5;
  const text = (Math.floor(minutes / 60) * 100 + (minutes % 60)).toFixed(5).padStart(degreeDigits + 8, '0');
  return `${text},${deg < 0 ? below : above}`;
}

/** Without its line end. The height is the ellipsoid's, so the geoid's separation is given as zero. */
export function ggaSentence(positionM: Ecef, utcS: number): string {
  const { latDeg, lonDeg, heightM } = ecefToGeodetic(positionM);
  const clock = isoTime(utcS).slice(11, 19).replaceAll(':', '');
  const place = `${nmeaAngle(latDeg, 2, 'SN')},${nmeaAngle(lonDeg, 3, 'WE')}`;
  const body = `GPGGA,${clock}.00,${place},1,12,1.0,${heightM.toFixed(3)},M,0.000,M,,`;
  const checksum = Buffer.from(body).reduce((sum, byte) => sum ^ byte, 0);
  return `$${body}*${checksum.toString(16).toUpperCase().padStart(2, '0')}`;
}

export function ntripRequest(
  { host, port, mountpoint }: StreamAddress,
  version: 1 | 2,
  { login, gga, proxy }: { login?: Login; gga?: string; proxy?: URL } = {},
): string {
  const secret = login && Buffer.from(`${login.username}:${login.password}`).toString('base64');
  const lines = [
    `GET ${proxy ? `http://${authorityOf({ host, port })}` : ''}/${mountpoint} HTTP/1.${version - 1}`,
    `Host: ${authorityOf({ host, port })}`,
    ...Object.entries(proxy ? proxyLogin(proxy) : {}).map((header) => header.join(': ')),
    `User-Agent: NTRIP ionogrid/${VERSION}`,
    ...(version === 2 ? ['Ntrip-Version: Ntrip/2.0', 'Connection: close'] : []),
    ...(version === 2 && gga ? [`Ntrip-GGA: ${gga}`] : []),
    ...(secret ? [`Authorization: Basic ${secret}`] : []),
  ];
  return `${lines.join('\r\n')}\r\n\r\n`;
}
