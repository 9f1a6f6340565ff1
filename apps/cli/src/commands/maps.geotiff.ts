import { printable, UserError } from '@ionogrid/common';
import { DAY_S, shortTime } from '@ionogrid/gnss';
import { forecastGeoTiffOf, ForecastMaps, geoTiffOf, productName } from '@ionogrid/outputs';
import { Catalogue, type Database, isIn, type ListedProduct, Maps } from '@ionogrid/store';
import type { MapsOptions } from './maps.flags';

interface Found {
  words: string;
  bytes: Uint8Array;
}

async function mapOf(database: Database, product: ListedProduct, fromS: number): Promise<Found | undefined> {
  const epochsUtcS = await new Maps(database).epochs(product.id, { fromS, toS: fromS + DAY_S });
  const map = epochsUtcS.length ? await new Catalogue(database).map(product.id, Math.min(...epochsUtcS)) : undefined;
  return map && { words: `map of ${shortTime(map.epochUtcS)}`, bytes: geoTiffOf(map) };
}

async function forecastOf(database: Database, product: ListedProduct, utcS: number): Promise<Found | undefined> {
  const forecast = product.profile === 'realtime' ? await new ForecastMaps(database).from(product, utcS) : undefined;
  return (
    forecast && {
      words: `forecast from ${shortTime(forecast.base.epochUtcS)}`,
      bytes: forecastGeoTiffOf(product.region, forecast),
    }
  );
}

/** Of the best product that has it: the first map from `--from` on, or the newest; or a forecast. */
export async function* geoTiffChunks(database: Database, options: MapsOptions): AsyncGenerator<Uint8Array> {
  if (options.to !== undefined)
    throw new UserError('A GeoTIFF holds one map. Leave out --to, or give --format netcdf.');
  for (const product of (await new Catalogue(database).products()).filter((one) => isIn(options, one))) {
    const utcS = options.from ?? product.latestEpochUtcS;
    const found = utcS && (await (options.forecast ? forecastOf : mapOf)(database, product, utcS));
    if (!found) continue;
    console.error(printable(`Writing the ${found.words}, of ${productName(product)}.`));
    return yield found.bytes;
  }
  const wanted = options.forecast ? 'realtime map in the two hours up to' : 'map in the day from';
  throw new UserError(
    `No ${options.from === undefined ? 'such map' : `${wanted} ${shortTime(options.from)}`} is stored. Check the time, --region and --profile; \`ionogrid status\` shows the newest.`,
  );
}
