import type { Config } from '@ionogrid/config';
import {
  Configurations,
  type Database,
  type Lane,
  LeapSeconds,
  Products,
  type Session,
  Stations,
  type StoredConfiguration,
} from '@ionogrid/store';
import { providerOn } from '../process/providers';
import { contentOf, digestOf } from './content';
import { type Change, positionChange } from '../planning/changes';
import { LIVE, Planner } from '../planning/planner';

function settingsChange(station: string): Change {
  return { changed: 'station-settings', station };
}

/**
 * Stores a configuration's regions and stations, where every process finds them. It changes no map that exists, unless
 * it settles whose some data is. Call it under the configurations' lock.
 */
export async function storeConfiguration(
  content: StoredConfiguration,
  database: Database,
  session: Session,
  { keepsStations = false } = {},
): Promise<void> {
  const products = new Products(database);
  if (!keepsStations) await new LeapSeconds(database).configure(session, content.leapSeconds ?? undefined);
  const changed = keepsStations ? [] : (await new Stations(database).configure(session, content.stations)).changed;
  const live: number[] = [];
  for (const product of content.products) live.push((await products.save(product, session)).id);
  await products.retireAllBut(session, live);
  const planner = await providerOn(database, Planner);
  await planner.request(session, changed.map(settingsChange), LIVE);
  await new Configurations(session).markInForce(digestOf(content), content);
}

/** Puts a configuration in force, whatever services are listed. It is for a command that has the database to itself. */
export async function applyConfig(config: Config, database: Database): Promise<void> {
  await database.transaction(async (session) => {
    await new Configurations(session).lock();
    await storeConfiguration(contentOf(config), database, session);
  });
  await new LeapSeconds(database).load();
}

/**
 * For a run, which takes only the stations and any leap seconds. Stations that it moves are located again. Call
 * `Heartbeat.claimStations` first, or running services put their own back at once.
 */
export async function applyStations({ stations, leapSeconds }: Config, database: Database, lane: Lane): Promise<void> {
  await database.transaction(async (session) => {
    await new Configurations(session).lock();
    if (leapSeconds) await new LeapSeconds(database).configure(session, leapSeconds);
    const { moved, changed } = await new Stations(database).configure(session, stations);
    const planner = await providerOn(database, Planner);
    await planner.request(session, [...moved.map(positionChange), ...changed.map(settingsChange)], lane);
  });
  await new LeapSeconds(database).load();
}
