import { messageOf, UserError } from '@ionogrid/common';
import type { StreamAddress } from '@ionogrid/config';
import { Dechunker } from '@ionogrid/formats';
import { addAbortSignal } from 'node:stream';
import { connectCaster } from './caster-socket';
import type { Login } from '../logins';
import { ntripRequest } from './ntrip-request';

const TIMEOUT_MS = 30_000;
const MOST_BYTES = 20e6;

/** A stream in a caster's source table (NTRIP 2.0, record STR). */
export interface Mountpoint {
  name: string;
  format: string;
  /** The RTCM message types that it lists. */
  types: number[];
  /** 0 for no phase, or for a blank field; 1 for L1; 2 for L1 and L2 or more. */
  carrier: number;
  /** How many satellite systems it names. */
  systemCount: number;
  /** NaN if the table gives no position, or 0° and 0°. */
  latDeg: number;
  lonDeg: number;
  /** The flags `nmea` and `solution`, which are meant for streams that a network computes for the client. */
  wantsGga: boolean;
  isSolution: boolean;
  generator: string;
  needsLogin: boolean;
}

function mountpointOf(fields: string[]): Mountpoint {
  const [
    ,
    name,
    ,
    format = '',
    details = '',
    carrier,
    systems = '',
    ,
    ,
    lat,
    lon,
    nmea,
    solution,
    generator = '',
    ,
    login,
  ] = fields;
  const [latDeg, lonDeg] = [lat, lon].map((field = '') => parseFloat(field.replace(',', '.')));
  return {
    ...{ name, format, generator, carrier: Number(carrier) || 0 },
    types:
      details
        .replace(/\(.*?\)/g, '')
        .match(/\b1\d{3}\b/g)
        ?.map(Number) ?? [],
    systemCount: [/GPS/i, /GLO/i, /GAL/i, /BDS|BEI|COMPASS/i, /QZS/i].filter((system) => system.test(systems)).length,
    ...(latDeg || lonDeg ? { latDeg, lonDeg } : { latDeg: NaN, lonDeg: NaN }),
    ...{ wantsGga: nmea === '1', isSolution: solution === '1', needsLogin: login !== 'N' },
  };
}

export function parseSourceTable(text: string): Mountpoint[] {
  const records = text.split(/\r?\n/).map((line) => line.split(';').map((field) => field.trim()));
  return records.filter(([kind, name]) => kind === 'STR' && name).map(mountpointOf);
}

/** As users write a caster: with ntrip://, ntrips://, http:// or https://, or as a bare host. */
export function casterAddress(typed: string): StreamAddress {
  if (typed.includes('@'))
    throw new UserError('Take the login out of --caster. Set NTRIP_USERNAME and NTRIP_PASSWORD instead.');
  const [, scheme = 'ntrip', rest] = /^(?:(\w+):\/\/)?(.*)$/s.exec(typed.trim()) ?? [];
  if (!/^(ntrip|http)s?$/i.test(scheme) || !URL.canParse(`ntrip://${rest}`) || !rest)
    throw new UserError('Give --caster as ntrip://host:2101, or ntrips://host for TLS.');
  const { hostname, port: given } = new URL(`ntrip://${rest}`);
  const protocol = /s$/i.test(scheme) ? 'ntrips' : 'ntrip';
  const port = Number(given) || (protocol === 'ntrips' ? 443 : /^http/i.test(scheme) ? 80 : 2101);
  return {
    protocol,
    host: hostname.replace(/^\[|\]$/g, ''),
    port,
    mountpoint: '',
    name: `${protocol}://${hostname}:${port}`,
  };
}

async function answerOf(caster: StreamAddress, version: 1 | 2, login?: Login): Promise<string> {
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  const { socket, proxy } = await connectCaster(caster, signal);
  addAbortSignal(signal, socket).write(ntripRequest(caster, version, { login, proxy }));
  let bytes = Buffer.alloc(0);
  for await (const chunk of socket) {
    bytes = Buffer.concat([bytes, chunk as Buffer]);
    if (bytes.length > MOST_BYTES || bytes.includes('ENDSOURCETABLE', -(chunk as Buffer).length - 20)) break;
  }
  const bodyAt = bytes.indexOf('\r\n\r\n') + 4;
  const isChunked = /^transfer-encoding:\s*chunked/im.test(bytes.toString('latin1', 0, bodyAt));
  return (
    isChunked ? Buffer.concat([bytes.subarray(0, bodyAt), new Dechunker().push(bytes.subarray(bodyAt))]) : bytes
  ).toString();
}

/** Asks in the style of NTRIP 2, and then of NTRIP 1. */
export async function readSourceTable(caster: StreamAddress, login?: Login): Promise<Mountpoint[]> {
  let problem = '';
  for (const version of [2, 1] as const) {
    try {
      const answer = await answerOf(caster, version, login);
      if (/^ENDSOURCETABLE/m.test(answer)) return parseSourceTable(answer);
      problem = /^\S+ 40[13]/.test(answer)
        ? 'It wants a login. Set NTRIP_USERNAME and NTRIP_PASSWORD.'
        : 'Its answer is not a whole source table. Check the port, and whether it needs ntrips://.';
    } catch (error) {
      problem = `The connection failed (${messageOf(error).trim()}). Check the address.`;
    }
  }
  throw new UserError(`Cannot read the source table of ${caster.name}. ${problem}`);
}
