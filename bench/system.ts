import { query, startPostgres } from '@ionogrid/testing';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Client } from 'pg';
import { atEnd, scratch } from './row';

/** 40 × 40 nodes. */
export const LARGE_GRID = { south: 26, north: 45.5, west: 118, east: 137.5, step: 0.5 };

export function writeConfig(config: object): string {
  const file = join(scratch(), 'ionogrid.yaml');
  writeFileSync(file, JSON.stringify(config));
  return file;
}

/** Gives its URL. It has a data folder, since a temporary server does not wait for the disk. */
export async function startDatabase(): Promise<string> {
  const { url, stop } = await startPostgres(scratch());
  atEnd(stop);
  return url;
}

export async function connect(url: string): Promise<Client> {
  const client = new Client({ connectionString: url, options: '-csearch_path=ionogrid_internal' });
  await client.connect();
  atEnd(() => client.end());
  return client;
}

/** The jobs in the ledger that are due. */
export async function backlogOf(url: string): Promise<number> {
  const sql = 'SELECT count(*)::int AS jobs FROM ionogrid_internal.work WHERE ionogrid_internal.is_pending(work)';
  return (await query(url, sql))[0].jobs;
}
