import { UserError } from '@ionogrid/common';
import { type Config, parseConfig } from '@ionogrid/config';
import { floorTo, HOUR_S, utcToGps } from '@ionogrid/gnss';
import { Catalogue, Database } from '@ionogrid/store';
import { Broadcaster } from './broadcaster';

const REGION = 'simulated-korea';
/** Enough for the biases to settle. */
const HISTORY_S = 6 * HOUR_S;

export interface Demo {
  config: Config;
  /** Runs until `stop`. */
  send(): Promise<void>;
  stop(): void;
}

/** Simulated stations must never enter real maps. Gives the first epoch of an earlier demo, if the database holds one. */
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
  return products[0]?.firstEpochUtcS ?? undefined;
}

/** A simulated network dated now, with some hours of history, and a storm that peaks within half an hour of its start. */
export async function prepareDemo(databaseUrl: string, hasCaster: boolean): Promise<Demo> {
  const startS = floorTo(utcToGps(Date.now() / 1000), HOUR_S) - HISTORY_S;
  // A demo that is started again must meet the same ionosphere.
  const stormPeakUtcS = floorTo((await earlierStartS(databaseUrl)) ?? startS, HOUR_S) + HISTORY_S + HOUR_S / 2;
  const broadcaster = new Broadcaster();
  // Without a date, a stream's history would count as a wrong clock.
  const date = new Date(1000 * startS).toISOString();
  const settings = {
    regions: {
      [REGION]: { south: 29, north: 43, west: 115, east: 140, step: 0.5, profiles: { realtime: { cadence: 2 } } },
    },
    sources: (await broadcaster.listen()).map((stream) => ({ type: 'stream', ...stream, date, silenceSeconds: 3600 })),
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
