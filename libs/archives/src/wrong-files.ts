import { type FileReport, readFile } from '@ionogrid/formats';
import { distanceM, type Ecef, gpsToUtc, isoDate, shortNameOf, type Span, STATION_NAME } from '@ionogrid/gnss';

/** Stations of one regional network have a neighbour within this distance. */
const NETWORK_M = 3_000_000;

/** Why a file is not of the station and time that it was asked for. A marker that is a place's name, and no id, says nothing. */
function mismatchOf(
  { kind, marker = '', firstGpsS, lastGpsS }: FileReport,
  asked: Span & { station?: string },
): string | undefined {
  const [name, { station }] = [marker.toUpperCase(), asked];
  if (kind === 'observations' && station && STATION_NAME.test(name)) {
    const countries = [name, station].map((one) => one.slice(6).replace('XXX', '')).filter(Boolean);
    if (shortNameOf(name) !== shortNameOf(station) || new Set(countries).size > 1)
      return `It is of station ${name}, by its MARKER NAME.`;
  }
  if (kind === 'biases' || firstGpsS === undefined || lastGpsS === undefined) return undefined;
  // The next day's file may start, and the last day's end, on the stroke of midnight.
  const isOfTime =
    lastGpsS === firstGpsS
      ? firstGpsS >= asked.fromS && firstGpsS < asked.toS
      : firstGpsS < asked.toS && lastGpsS > asked.fromS;
  return isOfTime
    ? undefined
    : `Its data is of ${isoDate(gpsToUtc((firstGpsS + lastGpsS) / 2))}, and not of the time asked for.`;
}

/** Undefined for a whole GNSS file of the station and time that were asked for. */
export async function faultIn(path: string, asked: Span & { station?: string }): Promise<string | undefined> {
  const reports: FileReport[] = [];
  for await (const reading of readFile(path)) if (reading.type === 'report') reports.push(reading.report);
  const read = reports.filter(({ status }) => status === 'read');
  if (!read.length || reports.some(({ status }) => status !== 'read' && status !== 'stray'))
    return reports.flatMap(({ problems }) => problems)[0];
  const mismatches = read.map((report) => mismatchOf(report, asked));
  return mismatches.every(Boolean) ? mismatches[0] : undefined;
}

/** Where a file's header puts its station. */
export async function positionIn(path: string): Promise<Ecef | undefined> {
  for await (const reading of readFile(path)) if (reading.type === 'observations') return reading.block.positionM;
  return undefined;
}

/** A station's file, and the country of the national archive that gave it, if one did. */
export interface Origin {
  station: string;
  country?: string;
  positionM: Ecef;
}

/**
 * Four characters name a station only within a country. So a national archive's file is another station's if it lies far
 * from all the rest, none of which is from that archive. Gives the distance.
 */
export function strangerDistanceM(own: Origin, all: Origin[]): number | undefined {
  const others = all.filter(({ station, country }) => station !== own.station || country !== own.country);
  if (!own.country || own.station.length > 4 || !others.length || others.some(({ country }) => country === own.country))
    return undefined;
  const nearestM = Math.min(...others.map(({ positionM }) => distanceM(positionM, own.positionM)));
  // Korea's archive holds the world's stations too, so it is outvoted only by a network.
  const isOutvoted =
    own.country !== 'KOR' ||
    others.some((one) =>
      others.some((other) => other.station !== one.station && distanceM(one.positionM, other.positionM) < NETWORK_M),
    );
  return nearestM > NETWORK_M && isOutvoted ? nearestM : undefined;
}
