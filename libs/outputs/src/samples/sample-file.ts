import { calibratedSamples, Database, type Extract } from '@ionogrid/store';
import { csvChunks, type SampleBatch } from './rows';

export const SAMPLE_FORMATS = ['csv', 'parquet'] as const;
export type SampleFormat = (typeof SAMPLE_FORMATS)[number];

async function* batchesOf(database: Database, extracts: Extract[]): AsyncGenerator<SampleBatch> {
  for (const extract of extracts) {
    for await (const samples of calibratedSamples(database, extract)) yield { station: extract.station, samples };
  }
}

/** Calibrated TEC by station, time and satellite. */
export async function* sampleChunks(
  database: Database,
  extracts: Extract[],
  format: SampleFormat,
): AsyncGenerator<string | Uint8Array> {
  yield* (format === 'csv' ? csvChunks : (await import('./parquet')).parquetChunks)(batchesOf(database, extracts));
}
