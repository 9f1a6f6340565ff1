import { printable, UserError } from '@ionogrid/common';
import { periodsOverlapping } from '@ionogrid/config';
import { DAY_S, floorTo, shortTime, type Span } from '@ionogrid/gnss';
import { MapRange, productName, SERIES_HEADER, seriesRows, type StreamedFile } from '@ionogrid/outputs';
import { Database, PointValues } from '@ionogrid/store';
import { dirname } from 'node:path';
import { makeOutputFolder } from '../output-folder';
import { withStoredDatabase } from '../server';
import { writeOut } from '../write-out';
import type { MapsOptions } from './maps.flags';
import { geoTiffChunks } from './maps.geotiff';

type Chunks = StreamedFile['chunks'];

function noMaps({ fromS, toS }: Span, what = 'maps'): UserError {
  return new UserError(
    `No ${what} from ${shortTime(fromS)} to ${shortTime(toS)} are stored. Check the times, --region and --profile; \`ionogrid status\` shows the newest.`,
  );
}

/** A day at a time. */
async function* seriesChunks(
  database: Database,
  { point, region, profile }: MapsOptions,
  span: Span,
): AsyncGenerator<string> {
  if (!point) throw new UserError('CSV is for a series. Give its --point.');
  const place = { latitudeDeg: point.latDeg, longitudeDeg: point.lonDeg, region, profile };
  let header = SERIES_HEADER;
  for (const day of periodsOverlapping('day', span)) {
    const points = await new PointValues(database).series(place, {
      fromS: Math.max(span.fromS, day.fromS),
      toS: Math.min(span.toS, day.toS),
    });
    if (!points.length) continue;
    yield header + seriesRows(points);
    header = '';
  }
  if (header) throw noMaps(span, 'maps of that point');
}

function formatOf({ format, point, forecast, out = '' }: MapsOptions): NonNullable<MapsOptions['format']> {
  if (format || point) return format ?? 'csv';
  return /\.nc$/i.test(out) ? 'netcdf' : forecast || /\.tiff?$/i.test(out) ? 'geotiff' : 'ionex';
}

async function chunksOf(database: Database, options: MapsOptions): Promise<Chunks> {
  const [{ from: fromS, point }, format] = [options, formatOf(options)];
  if (point && format !== 'csv') throw new UserError('--point gives a series as CSV. Leave out --format.');
  if (format === 'geotiff') return geoTiffChunks(database, options);
  if (options.forecast) throw new UserError('--forecast gives a GeoTIFF. Give an --out that ends in .tif.');
  if (fromS === undefined) throw new UserError('Give --from, as 2003-01-26.');
  const dayUtcS = floorTo(fromS, DAY_S);
  const span =
    format === 'ionex' ? { fromS: dayUtcS, toS: dayUtcS + DAY_S } : { fromS, toS: options.to ?? fromS + DAY_S };
  if (format === 'csv') return seriesChunks(database, options, span);
  if ((options.to ?? 0) > span.toS)
    throw new UserError('An IONEX file holds one day. Leave out --to, or give --format netcdf.');
  const range = await MapRange.open(database, options, span, Number(format === 'ionex'));
  if (!range) throw noMaps(span);
  console.error(printable(`Writing the maps of ${productName(range.product)}.`));
  const { warning, chunks } = format === 'ionex' ? await range.ionex(dayUtcS, options.ionexLayout) : range.netcdf();
  if (warning) console.error(`Warning: ${warning}`);
  return chunks;
}

export async function maps(options: MapsOptions): Promise<void> {
  const { from = -Infinity, to = Infinity, out } = options;
  if (from >= to) throw new UserError('--to must be later than --from. A date alone means its first instant.');
  if (out !== undefined) makeOutputFolder(dirname(out));
  await withStoredDatabase(options.dataDir, async (database) => writeOut(await chunksOf(database, options), out));
}
