import { numberCell, textCell } from '@ionogrid/formats';
import { gpsToUtc, isoTime } from '@ionogrid/gnss';
import type { CalibratedSample } from '@ionogrid/store';

export const NUMBERS = {
  azimuth_deg: 'azimuthDeg',
  elevation_deg: 'elevationDeg',
  pierce_latitude_deg: 'latDeg',
  pierce_longitude_deg: 'lonDeg',
  stec_tecu: 'stecTecu',
  stec_sigma_tecu: 'stecSigmaTecu',
  vtec_tecu: 'vtecTecu',
  roti_tecu_per_min: 'rotiTecuPerMin',
  detrended_tecu: 'detrendedTecu',
} satisfies Record<string, keyof CalibratedSample>;

/** An hour of one station. */
export interface SampleBatch {
  station: string;
  samples: CalibratedSample[];
}

export const TEXTS: Record<string, (sample: CalibratedSample, station: string) => string> = {
  station: (_, station) => station,
  satellite: ({ satellite }) => satellite,
  signals: ({ signals }) => signals,
  arc: ({ satellite, arcStartGpsS }) => `${satellite}_${isoTime(gpsToUtc(arcStartGpsS)).replace(/[-:]/g, '')}`,
};

function rowOf(station: string, sample: CalibratedSample): string {
  const texts = Object.values(TEXTS).map((textOf) => textCell(textOf(sample, station)));
  const numbers = Object.values(NUMBERS).map((name) => numberCell(sample[name], 3));
  return `${[isoTime(gpsToUtc(sample.gpsS)), ...texts, ...numbers, sample.caveat].join()}\n`;
}

export async function* csvChunks(batches: AsyncIterable<SampleBatch>): AsyncGenerator<string> {
  yield `${['time', ...Object.keys(TEXTS), ...Object.keys(NUMBERS), 'caveat'].join()}\n`;
  for await (const { station, samples } of batches) yield samples.map((sample) => rowOf(station, sample)).join('');
}
