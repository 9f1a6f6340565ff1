import { type GeoTiffBand, writeGeoTiff } from '@ionogrid/formats';
import { isoTime, isoTimeOrNull, MINUTE_S } from '@ionogrid/gnss';
import type { LayerName } from '@ionogrid/ionosphere';
import type { WholeMap } from '@ionogrid/store';
import type { Forecast } from './forecast-maps';
import { LAYER_NAMES, LAYERS } from './map-encoders';
import { sourceWords } from './map-netcdf';

function bandOf(layer: LayerName, values: GeoTiffBand['values'] | null | undefined, ending = ''): GeoTiffBand {
  const { variable, plainUnits, meaning } = LAYERS[layer];
  return { name: variable + ending, units: plainUnits, meaning, values: values ?? [] };
}

/** All the layers, always, so that a band keeps its number. */
export function geoTiffOf(map: WholeMap): Uint8Array {
  const { region, profile, provenance } = map;
  return writeGeoTiff(
    map.grid,
    LAYER_NAMES.map((name) => bandOf(name, map.layers[name])),
    {
      ...{
        region,
        profile,
        epoch: isoTime(map.epochUtcS),
        revision: String(map.revision),
        quality: provenance.quality,
      },
      newest_data: isoTimeOrNull(map.newestDataUtcS) ?? 'unknown',
      source: sourceWords(map),
    },
  );
}

/** VTEC and its sigma for each lead, in bands named like `vtec_10min`. */
export function forecastGeoTiffOf(region: string, { base, ahead }: Forecast): Uint8Array {
  const bands = ahead.flatMap(({ epochUtcS, layers }) =>
    (['vtecTecu', 'sigmaTecu'] as const).map((name) => {
      const band = bandOf(name, layers[name], `_${(epochUtcS - base.epochUtcS) / MINUTE_S}min`);
      return { ...band, meaning: `${band.meaning}, forecast for ${isoTime(epochUtcS)}` };
    }),
  );
  const metadata = {
    region,
    profile: 'realtime',
    map_epoch: isoTime(base.epochUtcS),
    map_revision: String(base.map.revision),
  };
  return writeGeoTiff(base.map.grid, bands, metadata);
}
