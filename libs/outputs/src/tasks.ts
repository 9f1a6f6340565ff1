import { writeIonex } from '@ionogrid/formats';
import type { IonexLayout } from '@ionogrid/gnss';
import type { Bias, ProfileName } from '@ionogrid/ionosphere';
import { colourScaleFor, drawMap, drawSheet, type MapPicture, type PictureStyle } from '@ionogrid/pictures';
import type { StoredMap, WholeMap } from '@ionogrid/store';
import { type ForecastMap, ionexOf, isSimulated } from './maps/ionex-of';
import { csvOf, geoJsonOf, jsonOf } from './maps/map-encoders';
import type { MapFormat } from './maps/map-formats';
import { geoTiffOf } from './maps/map-geotiff';
import { netcdfOf } from './maps/map-netcdf';
import { shellsNetcdfOf } from './maps/shells-netcdf';

const MAPS_ON_A_SHEET = 6;

interface Drawing {
  profile: ProfileName;
  maps: StoredMap[];
  scaleTecu: [number, number];
}

function pictureOf({ epochUtcS, grid, layers, provenance }: StoredMap): MapPicture {
  return { utcS: epochUtcS, grid, ...layers, stations: provenance.stations };
}

function styleOf({ profile, maps, scaleTecu }: Drawing): PictureStyle {
  const caption = `${profile} profile${maps.some(isSimulated) ? ', simulated data' : ''}`;
  return { scale: colourScaleFor(...scaleTecu), caption };
}

function renderIonex(input: {
  profile: ProfileName;
  maps: StoredMap[];
  biases: Bias[];
  forecast?: ForecastMap[];
  layout?: IonexLayout;
}): string {
  return writeIonex(ionexOf(input.profile, input.maps, input.biases, input.forecast), input.layout);
}

function renderMap(drawing: Drawing): Uint8Array {
  return drawMap(pictureOf(drawing.maps[0]), styleOf(drawing));
}

/** Six maps, spread evenly over those given. */
function renderSheet(drawing: Drawing): Uint8Array {
  const count = Math.min(MAPS_ON_A_SHEET, drawing.maps.length);
  const chosen = Array.from(
    { length: count },
    (_, place) => drawing.maps[Math.floor((place * drawing.maps.length) / count)],
  );
  return drawSheet(chosen.map(pictureOf), styleOf(drawing));
}

/** One map in any format. A picture's colour scale spans that map's own values. */
function encodeMap({
  map,
  format,
  biases,
  layout,
}: {
  map: WholeMap;
  format: Exclude<MapFormat, 'shells'>;
  biases: Bias[];
  layout?: IonexLayout;
}): string | Uint8Array {
  if (format !== 'ionex' && format !== 'png')
    return { json: jsonOf, geojson: geoJsonOf, csv: csvOf, netcdf: netcdfOf, geotiff: geoTiffOf }[format](map);
  const { profile, layers } = map;
  const valuesOf = (layer: (number | null)[]): Float64Array => Float64Array.from(layer, (value) => value ?? NaN);
  const vtecTecu = valuesOf(layers.vtecTecu ?? []);
  const maps = [{ ...map, layers: { vtecTecu, sigmaTecu: layers.sigmaTecu ? valuesOf(layers.sigmaTecu) : undefined } }];
  if (format === 'ionex') return renderIonex({ profile, maps, biases, layout });
  const risingTecu = vtecTecu.filter(Number.isFinite).sort();
  return renderMap({ profile, maps, scaleTecu: [risingTecu[0], risingTecu[risingTecu.length - 1]] });
}

export const outputTasks = { encodeMap, renderIonex, renderMap, renderSheet, shellsNetcdfOf };
