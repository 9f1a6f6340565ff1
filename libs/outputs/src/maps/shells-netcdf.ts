import { type NetcdfVariable, writeNetcdf } from '@ionogrid/formats';
import { isoTime, isoTimeOrNull } from '@ionogrid/gnss';
import { type Field, SIGMA_DIRECTIONS, type TileFields } from '@ionogrid/ionosphere';
import type { StoredLayeredModel, WholeMap } from '@ionogrid/store';
import { isSimulated } from './ionex-of';
import { coordinate, TIME_UNITS } from './map-netcdf';

export interface Shells {
  map: WholeMap;
  model: StoredLayeredModel;
  /** In the order of the model's. */
  tiles: TileFields[];
}

const FORMULA =
  'Slant TEC is the sum over the shells of the content at the pierce point over cos z, where ' +
  'sin z = 6371 / (6371 + height in km) * cos(elevation). See docs/science/layered-model.md of ionogrid for the tiles and sigma.';

function listOver(dimension: string, name: string, meaning: string, units: string, values: number[]): NetcdfVariable {
  return {
    name,
    dimensions: [dimension],
    attributes: { long_name: meaning, units },
    values: Float64Array.from(values),
  };
}

/** Fields on one grid, with its coordinates, which are named after `prefix`. */
function onGrid(prefix: string, fields: [name: string, meaning: string, field: Field][]): NetcdfVariable[] {
  const [, , { timesUtcS, latDeg, lonDeg }] = fields[0];
  const axes = [
    coordinate(`${prefix}_time`, 'time', TIME_UNITS, timesUtcS),
    coordinate(`${prefix}_lat`, 'latitude', 'degrees_north', latDeg),
    coordinate(`${prefix}_lon`, 'longitude', 'degrees_east', lonDeg),
  ];
  const variables = fields.map(([name, meaning, { counts, scaleTecu }]) => ({
    name,
    dimensions: axes.map((axis) => axis.name),
    attributes: { long_name: meaning, units: '1e16 m-2' },
    values: Float32Array.from(counts, (count) => count * scaleTecu),
  }));
  return [...axes, ...variables];
}

function variablesOf({ shells, sigmas }: TileFields, tile: number): NetcdfVariable[] {
  const ofShells = shells.flatMap((shell, number) => {
    const name = `tile${tile}_shell${number}`;
    return onGrid(name, [[name, `vertical electron content of the shell at ${shell.heightKm} km`, shell]]);
  });
  const ofSigmas = SIGMA_DIRECTIONS.map((direction, number): [string, string, Field] => [
    `tile${tile}_sigma_${direction}`,
    `standard deviation of a receiver's slant TEC, ${number ? `at 15 degrees to the ${direction}` : 'at the zenith'}`,
    sigmas[number],
  ]);
  return [...ofShells, ...onGrid(`tile${tile}_sigma`, ofSigmas)];
}

/** A layered model as it is stored. Each tile's shells have grids of their own. */
export function shellsNetcdfOf({ map, model, tiles }: Shells): Uint8Array {
  const { provenance } = model;
  const variables = [
    listOver(
      'shell',
      'shell_height',
      'height above a sphere of 6371 km',
      'km',
      tiles[0].shells.map((one) => one.heightKm),
    ),
    listOver(
      'tile',
      'tile_lat',
      "latitude of the tile's centre",
      'degrees_north',
      model.tiles.map((one) => one.latDeg),
    ),
    listOver(
      'tile',
      'tile_lon',
      "longitude of the tile's centre",
      'degrees_east',
      model.tiles.map((one) => one.lonDeg),
    ),
    listOver(
      'tile',
      'tile_blend',
      'distance over which the tile fades out',
      'km',
      model.tiles.map((one) => one.blendKm),
    ),
    ...tiles.flatMap(variablesOf),
  ];
  const lists = variables.filter(({ dimensions }) => dimensions.length === 1);
  return writeNetcdf({
    dimensions: Object.fromEntries(lists.map(({ dimensions, values }) => [dimensions[0], values.length])),
    attributes: {
      Conventions: 'CF-1.8',
      title: 'Layered model of the ionosphere and plasmasphere',
      source: `ionogrid ${provenance.softwareVersion}, from ${isSimulated(map) ? 'simulated' : 'GNSS'} observations`,
      history: `${isoTime(model.createdUtcS)} revision ${model.revision}, for revision ${model.mapRevision} of the map`,
      comment: FORMULA,
      region: map.region,
      profile: map.profile,
      epoch: isoTime(model.epochUtcS),
      newest_data: isoTimeOrNull(map.newestDataUtcS) ?? 'unknown',
      stations: Object.keys(provenance.raysByStation).sort().join(' '),
    },
    variables,
  });
}
