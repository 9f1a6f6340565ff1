import { VERSION } from '@ionogrid/common';
import type { LatLon } from '@ionogrid/gnss';
import { STATUS_CODES } from 'node:http';
import type { NtripRequest } from './request';

type Version = NtripRequest['version'];

/** One for each region. Its place is the region's centre. */
export interface Mountpoint extends LatLon {
  name: string;
}

function headOf(version: Version, statusLine: string, headers: string[]): string {
  const own = version === 2 ? ['Ntrip-Version: Ntrip/2.0', `Date: ${new Date().toUTCString()}`] : [];
  return [statusLine, `Server: NTRIP ionogrid/${VERSION}`, ...own, 'Connection: close', ...headers, '', ''].join(
    '\r\n',
  );
}

/** `why` is a fixed sentence: nothing that the client sent comes back. */
export function refusal(version: Version, status: number, why: string): string {
  const login = status === 401 ? ['WWW-Authenticate: Basic realm="ionogrid"'] : [];
  const headers = [...login, 'Content-Type: text/plain', `Content-Length: ${why.length + 2}`];
  return `${headOf(version, `HTTP/1.${version - 1} ${status} ${STATUS_CODES[status]}`, headers)}${why}\r\n`;
}

/** In version 2 the data then goes in chunks. */
export function acceptance(version: Version): string {
  const headers = ['Cache-Control: no-store', 'Content-Type: gnss/data', 'Transfer-Encoding: chunked'];
  return version === 1 ? 'ICY 200 OK\r\n\r\n' : headOf(2, 'HTTP/1.1 200 OK', headers);
}

/**
 * A record STR has: mountpoint, identifier, format, its details, carriers, systems, network, country, latitude, longitude,
 * whether it needs GGA, whether it comes from a network, generator, compression, login, fee, bit rate, and a remark.
 */
export function sourceTable(version: Version, mountpoints: Mountpoint[], needsLogin: boolean): string {
  const records = mountpoints.map(({ name, latDeg, lonDeg }) =>
    [
      ...[
        'STR',
        name,
        name,
        'RTCM 3',
        '',
        2,
        'GPS+GLO+GAL+BDS+QZS',
        'ionogrid',
        '',
        latDeg.toFixed(2),
        lonDeg.toFixed(2),
      ],
      ...[1, 1, 'ionogrid', 'none', needsLogin ? 'B' : 'N', 'N', 0, "The nearest station with the rover's ionosphere"],
    ].join(';'),
  );
  const body = [...records, 'ENDSOURCETABLE', ''].join('\r\n');
  const [statusLine, type] =
    version === 1 ? ['SOURCETABLE 200 OK', 'text/plain'] : ['HTTP/1.1 200 OK', 'gnss/sourcetable'];
  return headOf(version, statusLine, [`Content-Type: ${type}`, `Content-Length: ${Buffer.byteLength(body)}`]) + body;
}
