import { UserError } from '@ionogrid/common';
import { type Config, parseConfig } from '@ionogrid/config';
import { DAY_S, floorTo, HOUR_S, utcToGps } from '@ionogrid/gnss';
import { quietDemoOptions, simulateObservations } from '@ionogrid/simulation';
import { Catalogue, Database } from '@ionogrid/store';
import { rmSync } from 'node:fs';
import { mkdtemp } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Broadcaster } from './broadcaster';

const REGION = 'simulated-korea';
/** Enough for the biases to settle. */
const HISTORY_S = 6 * HOUR_S;
/** The quiet hours that the first maps depart from: those around now, a day earlier. They start so long before the history. */
const YESTERDAY = { beforeS: DAY_S + HOUR_S - HISTORY_S, lengthS: 4 * HOUR_S };

export interface Demo {
  config: Config;
  /** Runs until `stop`. */
  send(): Promise<void>;
  stop(): void;
}

/** Simulated stations must never enter real maps. Gives the start of an earlier demo's history, if the database holds one. */
async function earlierStartS(databaseUrl: string): Promise<number | undefined> {
  const database = await Database.open(databaseUrl);
  const catalogue = new Catalogue(database);
  const [products, stations] = await Promise.all([catalogue.products(), catalogue.stations()]).finally(() =>
    database.close(),
  );
  if (products.some(({ region }) => region !== REGION) || (stations.length && !products.length))
    throw new UserError(
      '--demo would mix simulated data into a database that is in use. Unset DATABASE_URL, or leave out --data-dir.',
    );
  const firstUtcS = products[0]?.firstEpochUtcS;
  return firstUtcS ? floorTo(firstUtcS, HOUR_S) + YESTERDAY.beforeS : undefined;
}

/** A simulated network dated now, with some hours of history, and a storm that peaks within half an hour of its start. */
export async function prepareDemo(databaseUrl: string, hasCaster: boolean): Promise<Demo> {
  const startS = floorTo(utcToGps(Date.now() / 1000), HOUR_S) - HISTORY_S;
  // A demo that is started again must meet the same ionosphere.
  const earlierS = await earlierStartS(databaseUrl);
  const stormPeakUtcS = (earlierS ?? startS) + HISTORY_S + HOUR_S / 2;
  const folder = await mkdtemp(join(tmpdir(), 'ionogrid-demo-'));
  // No sooner, as the collector watches it until it has stopped.
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  const fromS = startS - YESTERDAY.beforeS;
  if (!earlierS)
    await simulateObservations({ ...quietDemoOptions({ fromS, toS: fromS + YESTERDAY.lengthS }), out: folder });
  const broadcaster = new Broadcaster();
  // Without a date, a stream's history would count as a wrong clock.
  const date = new Date(1000 * startS).toISOString();
  const settings = {
    regions: {
      [REGION]: { south: 29, north: 43, west: 115, east: 140, step: 0.5, profiles: { realtime: { cadence: 2 } } },
    },
    sources: [
      { type: 'folder', path: folder, settleSeconds: 0.1 },
      ...(await broadcaster.listen()).map((stream) => ({ type: 'stream', ...stream, date, silenceSeconds: 3600 })),
    ],
    // Simulated streams need nobody's leave.
    caster: hasCaster ? { anonymous: true } : undefined,
    retention: { observationDays: 5, mapDays: 5 },
  };
  return {
    config: parseConfig(JSON.stringify(settings), 'the demo'),
    send: () => broadcaster.send(startS, stormPeakUtcS),
    stop: () => broadcaster.stop(),
  };
}
