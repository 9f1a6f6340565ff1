import { counted } from '@ionogrid/common';
import { Ledger } from '@ionogrid/store';
import { withStoredDatabase } from '../server';
import type { StoreOptions } from './service.flags';

export async function retry({ dataDir, stage }: StoreOptions & { stage?: string }): Promise<void> {
  await withStoredDatabase(dataDir, async (database, server) => {
    const count = await new Ledger(database).retryFailed(stage);
    const later = count && server.kind === 'own' ? ' They will run when `ionogrid serve` is next started.' : '';
    console.log(`Queued ${counted(count, 'failed job')} again.${later}`);
  });
}
