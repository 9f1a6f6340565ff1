import { printable } from '@ionogrid/common';
import type { Config } from '@ionogrid/config';
import { Batches, Database } from '@ionogrid/store';
import { ALL_STAGES, withPipelineOn } from './backend';
import { Progress } from './progress';
import type { Server } from './server';

/** Shows a batch's progress until it ends. With no service on the database, this process does the work. */
export async function waitForBatch(id: number, database: Database, server: Server, config?: Config): Promise<void> {
  const batches = new Batches(database);
  const progress = new Progress(batches, id);
  const untilIdle = (): Promise<void> => progress.untilIdle().finally(() => progress.close());
  await (server.kind === 'own' ? withPipelineOn(server, ALL_STAGES, untilIdle, config) : untilIdle());
  for (const { key, error } of await batches.failures(id))
    console.error(printable(`The job "${key}" failed: ${error}`));
}
