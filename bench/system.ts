import { STAGES } from '@ionogrid/pipeline/stages';
import type { ScenarioOptions } from '@ionogrid/simulation';
import { freePort, query, startPostgres, startRedis, startService, untilCollected } from '@ionogrid/testing';
import { copyFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { Client } from 'pg';
import { needProgram } from './inputs';
import { atEnd, scratch } from './row';

/** 40 × 40 nodes. */
export const LARGE_GRID = { south: 26, north: 45.5, west: 118, east: 137.5, step: 0.5 };

export const LARGE_GRID_FLAGS = [
  `--region=${[LARGE_GRID.south, LARGE_GRID.north, LARGE_GRID.west, LARGE_GRID.east]}`,
  `--step=${LARGE_GRID.step}`,
];

export const LARGE_NETWORK: ScenarioOptions = {
  region: { southDeg: 30, northDeg: 42, westDeg: 122, eastDeg: 134 },
  systems: ['G', 'R', 'E', 'C'],
};

export function writeConfig(config: object): string {
  const file = join(scratch(), 'ionogrid.yaml');
  writeFileSync(file, JSON.stringify(config));
  return file;
}

/** Gives its URL. It has a data folder, since a temporary server does not wait for the disk. */
export async function startDatabase(dataDir = scratch()): Promise<string> {
  const { url, stop } = await startPostgres(dataDir);
  atEnd(stop);
  return url;
}

export async function connect(url: string): Promise<Client> {
  const client = new Client({ connectionString: url, options: '-csearch_path=ionogrid_internal' });
  await client.connect();
  atEnd(() => client.end());
  return client;
}

/** The embedded server differs from PostgreSQL's defaults in these, and in keeping no log for replicas. */
export async function useDefaultSettings(db: Client): Promise<void> {
  for (const setting of ['synchronous_commit = on', 'max_parallel_workers_per_gather = 2'])
    await db.query(`ALTER ROLE CURRENT_USER SET ${setting}`);
}

/** The jobs in the ledger that are due. */
export async function backlogOf(url: string): Promise<number> {
  const sql = 'SELECT count(*)::int AS jobs FROM ionogrid_internal.work WHERE ionogrid_internal.is_pending(work)';
  return (await query(url, sql))[0].jobs;
}

/** The jobs that a process has logged as finished, at the level `debug`. */
export function finishedJobs(log: string, kind: string): { ms: number; endedMs: number }[] {
  const lines: { job?: string; ms: number; time: string | number }[] = (log.match(/^\{.*\}$/gm) ?? []).map((line) =>
    JSON.parse(line),
  );
  return lines
    .filter(({ job, ms }) => job?.startsWith(kind) && ms >= 0)
    .map(({ ms, time }) => ({ ms, endedMs: +new Date(time) }));
}

/** Starts one single-threaded replica of each stage, and gives the way to stop them. */
export async function startReplicas(env: object, publisherPort = 0): Promise<() => Promise<unknown>> {
  const stops = await Promise.all(
    STAGES.map(async (stage) => {
      const { child, ended } = await startService(stage, stage === 'publisher' ? { ...env, PORT: publisherPort } : env);
      const stop = (): Promise<unknown> => (child.kill('SIGTERM'), ended);
      atEnd(stop);
      return stop;
    }),
  );
  return () => Promise.all(stops.map((stop) => stop()));
}

export interface Deployment {
  env: { DATABASE_URL: string };
  out: string;
  /** The publisher's. */
  address: string;
  /** Resolves when the files have become final maps. */
  deliver(files: string[]): Promise<unknown>;
}

/** The five services on Redis and PostgreSQL, with a watched folder. */
export async function deploy(region: object): Promise<Deployment> {
  needProgram('redis-server');
  const redis = await startRedis();
  atEnd(redis.stop);
  const [path, out, port] = [scratch(), scratch(), await freePort()];
  const regions = { bench: { ...region, profiles: ['final'], out } };
  const config = writeConfig({ regions, sources: [{ type: 'folder', path }] });
  const env = { DATABASE_URL: await startDatabase(), REDIS_URL: redis.url, IONOGRID_CONFIG: config };
  await startReplicas(env, port);
  const deliver = (files: string[]): Promise<unknown> => {
    for (const file of files) copyFileSync(file, join(path, basename(file)));
    return untilCollected(env.DATABASE_URL, path);
  };
  return { env, out, address: `http://127.0.0.1:${port}`, deliver };
}
