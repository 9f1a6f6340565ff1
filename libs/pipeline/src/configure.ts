import type { Config, RegionConfig } from '@ionogrid/config';
import { asStored, type Database, type Lane, LeapSeconds, type NewProduct, Products, Stations } from '@ionogrid/store';
import { isDeepStrictEqual } from 'node:util';
import { type Change, positionChange } from './planning/changes';
import { LIVE, Planner } from './planning/planner';
import { layeredRaysFromEnvironment } from './settings';

function settingsChange(station: string): Change {
  return { changed: 'station-settings', station };
}

function productsOf(regions: RegionConfig[]): NewProduct[] {
  return regions.flatMap(({ name, grid, profiles, exclude, out, pictures, layered, thresholds, ionexLayout }) =>
    profiles.map(({ profile, cadenceMinutes, systems }) => ({
      region: name,
      profile,
      settings: {
        grid,
        cadenceMinutes,
        systems,
        exclude,
        layered: layered ? undefined : layered,
        thresholds,
        ...layeredRaysFromEnvironment(),
      },
      span: null,
      output: out ? { folder: out, pictures, sheets: false, ionexLayout } : null,
    })),
  );
}

/**
 * Stores a configuration's regions and stations, where every process finds them. It changes no map that exists, unless
 * it settles whose some data is.
 */
export async function applyConfig({ regions, stations, leapSeconds }: Config, database: Database): Promise<void> {
  const products = new Products(database);
  await database.transaction(async (session) => {
    await new LeapSeconds(database).configure(session, leapSeconds);
    const { changed } = await new Stations(database).configure(session, stations);
    const live: number[] = [];
    for (const product of productsOf(regions)) live.push((await products.save(product, session)).id);
    await products.retireAllBut(session, live);
    await new Planner(database).request(session, changed.map(settingsChange), LIVE);
  });
  await new LeapSeconds(database).load();
}

/** For a run, which takes only the stations and any leap seconds. Stations that it moves are located again. */
export async function applyStations({ stations, leapSeconds }: Config, database: Database, lane: Lane): Promise<void> {
  await database.transaction(async (session) => {
    if (leapSeconds) await new LeapSeconds(database).configure(session, leapSeconds);
    const { moved, changed } = await new Stations(database).configure(session, stations);
    await new Planner(database).request(session, [...moved.map(positionChange), ...changed.map(settingsChange)], lane);
  });
  await new LeapSeconds(database).load();
}

/** The parts of a configuration that differ from the one in force, by their keys in the file. */
export async function differencesFromForce({ regions, stations }: Config, database: Database): Promise<string[]> {
  const [wanted, inForce] = [productsOf(regions), await new Products(database).live()];
  const ofRegion = (products: NewProduct[], name: string): object =>
    Object.fromEntries(
      products
        .filter(({ region }) => region === name)
        .map(({ profile, settings, output }) => [profile, asStored({ settings, output })]),
    );
  const names = new Set([...wanted, ...inForce].map(({ region }) => region));
  return [
    ...[...names]
      .filter((name) => !isDeepStrictEqual(ofRegion(wanted, name), ofRegion(inForce, name)))
      .map((name) => `regions.${name}`),
    ...((await new Stations(database).isConfiguredAs(stations)) ? [] : ['stations']),
  ];
}
