import { parseTime, type Region, regionOf, messageOf, type System, SYSTEM_NAMES, SYSTEMS } from '@ionogrid/gnss';
import { InvalidArgumentError } from 'commander';

function numberOf(text: string): number {
  return text.trim() === '' ? NaN : Number(text);
}

export function regionFlag(text: string): Region {
  const edges = text.split(',').map(numberOf);
  if (edges.length !== 4 || !edges.every(Number.isFinite)) {
    throw new InvalidArgumentError('Give south, north, west and east in degrees, as --region=32,40,122,132.');
  }
  try {
    return regionOf(edges[0], edges[1], edges[2], edges[3]);
  } catch (error) {
    throw new InvalidArgumentError(messageOf(error));
  }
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
  // A long file name starts with nine characters, of which the first four are the id.
  const wrong = ids.find((id) => !/^\w{4}(\d\d[a-z]{3})?$/i.test(id));
  if (wrong) throw new InvalidArgumentError(`"${wrong}" is no station id. Give four characters, as DELF.`);
  return [...earlier, ...ids.map((id) => id.slice(0, 4).toUpperCase())];
}

/** Constellations by RINEX letter or by name, in any case: GRE, G,R,E or gps,galileo. They come back in one order. */
export function systemsFlag(text: string): System[] {
  const letters = (text.toUpperCase().match(/[^\s,+]+/g) ?? []).flatMap(
    (word) => SYSTEMS.find((system) => SYSTEM_NAMES[system].toUpperCase() === word) ?? [...word],
  );
  const systems = SYSTEMS.filter((system) => letters.includes(system));
  if (systems.length && systems.length === new Set(letters).size) return systems;
  const known = SYSTEMS.map((system) => `${system} (${SYSTEM_NAMES[system]})`).join(', ');
  throw new InvalidArgumentError(`Give letters or names, as GRE or gps,galileo, out of ${known}.`);
}
