import { gpsToUtc, HOUR_S } from '@ionogrid/gnss';
import type { Stage } from '@ionogrid/pipeline/stages';
import { DebianPostgres, query, startRedis, startService, systemPostgresFolder, until } from '@ionogrid/testing';
import { FakeClock } from './fake-clock';
import { needProgram } from './inputs';
import { atEnd, Missing } from './row';
import { connect, writeConfig } from './system';

/** The clock's time while the history loads. The rows then move it to the next hours. */
const START_UTC_S = Date.UTC(2024, 2, 20, 3) / 1000;
const LONGEST_LOAD_S = HOUR_S / 2;

export interface System {
  url: string;
  clock: FakeClock;
  /** Gives its process id. */
  start(stage: Stage): Promise<number>;
}

/** Debian's PostgreSQL on its default settings, and Redis. Each service has one worker thread. */
export async function startServers(config: object): Promise<System> {
  needProgram('redis-server');
  if (!systemPostgresFolder()) throw new Missing("Debian's PostgreSQL");
  const redis = await startRedis();
  atEnd(redis.stop);
  const postgres = new DebianPostgres();
  atEnd(() => postgres.stop());
  const { url, admin } = await postgres.primary([]);
  const clock = await FakeClock.start(START_UTC_S, (sql) => admin(sql, 'maps'));
  const env = { ...clock.env, DATABASE_URL: url, REDIS_URL: redis.url, IONOGRID_CONFIG: writeConfig(config) };
  const start = async (stage: Stage): Promise<number> => {
    const { child, ended } = await startService(stage, env);
    atEnd(() => (child.kill('SIGTERM'), ended));
    return child.pid as number;
  };
  return { url, clock, start };
}

/** Waits for the history's pierce points, and drops the requests for its maps: mapping each of its minutes would take long. */
export async function untilLoaded(url: string, stations: number, lastGpsS: number): Promise<void> {
  const sql = `SELECT (SELECT count(*) FROM ionogrid.stations WHERE last_observation >= to_timestamp($1)) >= $2
    AND NOT EXISTS (SELECT FROM ionogrid_internal.work WHERE stage <> 'grid-solver') AS loaded`;
  const isLoaded = async (): Promise<boolean> => (await query(url, sql, [gpsToUtc(lastGpsS), stations]))[0].loaded;
  await until('the history to be loaded', isLoaded, 1000 * LONGEST_LOAD_S, 500);
  await query(url, 'DELETE FROM ionogrid_internal.work');
}

/** Gives the time from a map's epoch until it was first committed, which is when it can be queried. */
export async function listenForDelays({ url, clock }: System): Promise<(epochS: number) => number> {
  const storedS = new Map<number, number>();
  const listener = await connect(url);
  listener.on('notification', ({ payload }) => {
    const epochS = Date.parse(JSON.parse(payload as string).epoch) / 1000;
    if (!storedS.has(epochS)) storedS.set(epochS, clock.utcS);
  });
  await listener.query('LISTEN ionogrid_maps');
  return (epochS) => (storedS.get(epochS) ?? Infinity) - epochS;
}
