import { type Reading, readFile, type ReadOptions } from '@ionogrid/formats';
import { type PackedBlock, packBlock } from '@ionogrid/packing';

export type Collected =
  Exclude<Reading, { type: 'observations' | 'ionex' }> | { type: 'observations'; block: PackedBlock };

async function* readPacked({ path, ...options }: { path: string } & ReadOptions): AsyncGenerator<Collected> {
  for await (const reading of readFile(path, options)) {
    if (reading.type === 'observations') yield { type: 'observations', block: packBlock(reading.block) };
    else if (reading.type !== 'ionex') yield reading;
  }
}

export const collectorTasks = { readPacked };
