import { gpsToUtc } from '@ionogrid/gnss';
import type { CalibratedSample } from '@ionogrid/store';
import { sum } from 'd3-array';
import { ByteWriter, ParquetWriter } from 'hyparquet-writer';
import { NUMBERS, type SampleBatch, TEXTS } from './rows';

/** A row group is encoded at one stretch, which must not keep a service from its jobs for long. */
const GROUP_ROWS = 20_000;

const SCHEMA: ConstructorParameters<typeof ParquetWriter>[0]['schema'] = [
  { name: 'schema', num_children: 2 + Object.keys(TEXTS).length + Object.keys(NUMBERS).length },
  { name: 'time', type: 'INT64', converted_type: 'TIMESTAMP_MILLIS', repetition_type: 'REQUIRED' },
  ...Object.keys(TEXTS).map(
    (name) => ({ name, type: 'BYTE_ARRAY', converted_type: 'UTF8', repetition_type: 'REQUIRED' }) as const,
  ),
  ...Object.keys(NUMBERS).map((name) => ({ name, type: 'DOUBLE', repetition_type: 'OPTIONAL' }) as const),
  { name: 'caveat', type: 'BYTE_ARRAY', converted_type: 'UTF8', repetition_type: 'OPTIONAL' },
];

function columnsOf(batches: SampleBatch[]): { name: string; data: unknown[] }[] {
  const column = (
    name: string,
    valueOf: (sample: CalibratedSample, station: string) => unknown,
  ): { name: string; data: unknown[] } => ({
    name,
    data: batches.flatMap(({ station, samples }) => samples.map((sample) => valueOf(sample, station))),
  });
  const rounded = (value: number): number | null => (Number.isFinite(value) ? Number(value.toFixed(3)) : null);
  return [
    column('time', ({ gpsS }) => new Date(1000 * gpsToUtc(gpsS))),
    ...Object.entries(TEXTS).map(([name, textOf]) => column(name, textOf)),
    ...Object.entries(NUMBERS).map(([name, key]) => column(name, (sample) => rounded(sample[key]))),
    column('caveat', ({ caveat }) => caveat ?? null),
  ];
}

/** The columns and values of the CSV, a row group at a time. */
export async function* parquetChunks(batches: AsyncIterable<SampleBatch>): AsyncGenerator<Uint8Array> {
  const bytes = new ByteWriter();
  const writer = new ParquetWriter({ writer: bytes, schema: SCHEMA });
  const held: SampleBatch[] = [];
  // The writer counts the file's length apart from its place in the buffer, so that can be emptied.
  const taken = (): Uint8Array => {
    const chunk = new Uint8Array(bytes.buffer.slice(0, bytes.index));
    bytes.index = 0;
    return chunk;
  };
  const writeHeld = async (): Promise<void> =>
    writer.write({ columnData: columnsOf(held.splice(0)), rowGroupSize: 10 * GROUP_ROWS });
  for await (const batch of batches) {
    held.push(batch);
    if (sum(held, ({ samples }) => samples.length) < GROUP_ROWS) continue;
    await writeHeld();
    yield taken();
  }
  await writeHeld();
  await writer.finish();
  yield taken();
}
