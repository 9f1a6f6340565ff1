import { type IonexLayout, type LatLon, plainDegrees } from '@ionogrid/gnss';
import { PROFILE_NAMES } from '@ionogrid/ionosphere/profiles';
import { type Command, InvalidArgumentError } from 'commander';
import { choiceOption, layoutOption, timeFlag } from '../flags';
import { onStore, type StoreOptions } from './service.flags';

export interface MapsOptions extends StoreOptions {
  from?: number;
  to?: number;
  format?: 'ionex' | 'netcdf' | 'csv' | 'geotiff';
  forecast?: boolean;
  point?: LatLon;
  region?: string;
  profile?: string;
  ionexLayout?: IonexLayout;
  out?: string;
}

function pointFlag(text: string): LatLon {
  const [latDeg, lonDeg, more] = text.split(',').map((part, at) => Number(plainDegrees(part.trim(), at ? 'EW' : 'NS')));
  if (Math.abs(latDeg) <= 90 && Math.abs(lonDeg) <= 360 && more === undefined) return { latDeg, lonDeg };
  throw new InvalidArgumentError('Give latitude and longitude in degrees, as --point=36.4,127.4.');
}

export function declareMaps(program: Command): Command {
  return onStore(
    program,
    'maps',
    "write stored maps: a day as IONEX, a range as NetCDF, one as GeoTIFF, or a point's series as CSV",
  )
    .option(
      '--from <time>',
      "the start; for IONEX the day; for GeoTIFF the map's epoch (default there: the newest)",
      timeFlag,
    )
    .option('--to <time>', 'the end, which is left out (default: a day later)', timeFlag)
    .addOption(
      choiceOption(
        '--format <name>',
        'the format (default: csv with --point, netcdf if --out ends in .nc, geotiff if in .tif, else ionex)',
        ['ionex', 'netcdf', 'csv', 'geotiff'],
      ),
    )
    .option('--forecast', 'as GeoTIFF: the two hours that follow the newest realtime map up to --from')
    .option('--point <lat,lon>', 'the place of a series', pointFlag)
    .option('--region <name>', 'the stored region (default: the best with maps then)')
    .addOption(choiceOption('--profile <name>', 'the profile (default: the same)', PROFILE_NAMES))
    .addOption(layoutOption())
    .option('--out <file>', 'the file to write (default: standard output)');
}
