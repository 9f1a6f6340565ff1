import {
  messageOf,
  parseSystems,
  parseTime,
  type Region,
  regionOf,
  STATION_NAME,
  stationIdOf,
  type System,
} from '@ionogrid/gnss';
import { InvalidArgumentError } from 'commander';

/** Where the commands that work on a stored database look for it. */
export const USUAL_DATA_DIR = 'ionogrid-data';

function numberOf(text: string): number {
  return text.trim() === '' ? NaN : Number(text);
}

/** Commander then names the flag in the message. */
function asFlag<T>(parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    throw new InvalidArgumentError(messageOf(error));
  }
}

export function regionFlag(text: string): Region {
  const edges = text.split(',').map(numberOf);
  if (edges.length !== 4 || !edges.every(Number.isFinite)) {
    throw new InvalidArgumentError('Give south, north, west and east in degrees, as --region=32,40,122,132.');
  }
  return asFlag(() => regionOf(edges[0], edges[1], edges[2], edges[3]));
}

export function timeFlag(text: string): number {
  const utcS = parseTime(text);
  if (utcS !== undefined) return utcS;
  throw new InvalidArgumentError('Give a time as 2003-01-26T05:00Z, a date as 2003-01-26, or a day as 2003-026.');
}

export function positiveNumberFlag(text: string): number {
  const value = numberOf(text);
  if (value > 0 && Number.isFinite(value)) return value;
  throw new InvalidArgumentError('Give a number above zero.');
}

export function wholeNumberFlag(text: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number.');
}

/** A flag that takes station ids with commas between them, and may be repeated. */
export function stationsFlag(text: string, earlier: string[] = []): string[] {
  const ids = text.split(/[\s,]+/).filter(Boolean);
  const wrong = ids.find((id) => !STATION_NAME.test(id));
  if (wrong) throw new InvalidArgumentError(`"${wrong}" is no station id. Give four characters, as DELF.`);
  return [...earlier, ...ids.map(stationIdOf)];
}

export function stationFlag(text: string): string {
  const ids = stationsFlag(text);
  if (ids.length === 1) return ids[0];
  throw new InvalidArgumentError('Give one station, as DELF.');
}

export function systemsFlag(text: string): System[] {
  return asFlag(() => parseSystems(text));
}
