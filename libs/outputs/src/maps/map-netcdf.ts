import { type NetcdfVariable, writeNetcdf } from '@ionogrid/formats';
import { type Grid, isoTime, isoTimeOrNull, SHELL_HEIGHT_M } from '@ionogrid/gnss';
import type { WholeMap } from '@ionogrid/store';
import { isSimulated } from './ionex-of';
import { axis, LAYER_NAMES, LAYERS } from './map-encoders';

export const TIME_UNITS = 'seconds since 1970-01-01 00:00:00';

const WGS84_WKT =
  'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],PRIMEM["Greenwich",0],' +
  'UNIT["degree",0.0174532925199433],AXIS["Latitude",NORTH],AXIS["Longitude",EAST],AUTHORITY["EPSG","4326"]]';
/** As a coordinate, `crs` is not counted among the data's variables. */
const ON_WGS84 = { grid_mapping: 'crs', coordinates: 'crs' };

export function coordinate(name: string, standardName: string, units: string, values: number[]): NetcdfVariable {
  return {
    name,
    dimensions: [name],
    attributes: { standard_name: standardName, units },
    values: Float64Array.from(values),
  };
}

/** All the layers, always: one that a map lacks is all missing values. */
export function layerVariables({ rows, columns }: Grid, layers: Partial<WholeMap['layers']>): NetcdfVariable[] {
  return LAYER_NAMES.map((name) => {
    const { variable, units, meaning } = LAYERS[name];
    const values = Float32Array.from({ length: rows * columns }, (_, node) => layers[name]?.[node] ?? NaN);
    return {
      name: variable,
      dimensions: ['time', 'lat', 'lon'],
      attributes: { long_name: meaning, units, ...ON_WGS84 },
      values,
    };
  });
}

/** GIS programs place a map only if it names its datum. */
export const CRS_VARIABLE: NetcdfVariable = {
  name: 'crs',
  dimensions: [],
  attributes: { grid_mapping_name: 'latitude_longitude', crs_wkt: WGS84_WKT },
  values: Float64Array.of(0),
};

export function timeVariable(epochUtcS: number): NetcdfVariable {
  return coordinate('time', 'time', TIME_UNITS, [epochUtcS]);
}

export function gridVariables(grid: Grid): NetcdfVariable[] {
  return [
    coordinate('lat', 'latitude', 'degrees_north', axis(grid.southDeg, grid.latStepDeg, grid.rows)),
    coordinate('lon', 'longitude', 'degrees_east', axis(grid.westDeg, grid.lonStepDeg, grid.columns)),
  ];
}

export function sourceWords(map: Pick<WholeMap, 'provenance'>): string {
  return `ionogrid ${map.provenance.softwareVersion}, from ${isSimulated(map) ? 'simulated' : 'GNSS'} observations`;
}

export function commonAttributes(map: Pick<WholeMap, 'region' | 'profile' | 'provenance'>): Record<string, string> {
  return {
    Conventions: 'CF-1.8',
    title: `Ionosphere map on a shell at ${SHELL_HEIGHT_M / 1000} km`,
    source: sourceWords(map),
    region: map.region,
    profile: map.profile,
  };
}

export function netcdfOf(map: WholeMap): Uint8Array {
  const { grid, provenance } = map;
  return writeNetcdf({
    dimensions: { time: 1, lat: grid.rows, lon: grid.columns },
    attributes: {
      ...commonAttributes(map),
      history: `${isoTime(map.createdUtcS)} revision ${map.revision}`,
      quality: provenance.quality,
      newest_data: isoTimeOrNull(map.newestDataUtcS) ?? 'unknown',
      stations: provenance.stations.map((station) => station.id).join(' '),
    },
    variables: [timeVariable(map.epochUtcS), ...gridVariables(grid), ...layerVariables(grid, map.layers), CRS_VARIABLE],
  });
}
