import type { Config, RegionConfig } from '@ionogrid/config';
import { eastDegOf, northDegOf } from '@ionogrid/gnss';
import { asStored, type NewProduct, type StoredConfiguration } from '@ionogrid/store';
import { createHash } from 'node:crypto';
import { layeredRaysFromEnvironment } from '../process/settings';

/* The stored part of a configuration: what it is, its digest, and how two of them differ. */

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

export function contentOf({ regions, stations, leapSeconds }: Config): StoredConfiguration {
  const distinct = [...new Map(stations.map((station) => [station.id, station])).values()];
  return asStored({ products: productsOf(regions), stations: distinct, leapSeconds: leapSeconds ?? null });
}

/** Each setting under its key in the file. A region's own keys come once for each profile, as they are stored so. */
function settingsOfProduct({ region, profile, settings, output }: NewProduct): [string, unknown][] {
  const { grid, cadenceMinutes, systems, exclude, layeredRays, ...others } = settings;
  const own = {
    south: grid.southDeg,
    north: northDegOf(grid),
    west: grid.westDeg,
    east: eastDegOf(grid),
    step: [grid.latStepDeg, grid.lonStepDeg],
    exclude: exclude.toSorted(),
    out: output?.folder,
    pictures: output?.pictures ?? true,
    ionexLayout: output?.ionexLayout,
    [`profiles.${profile}`]: true,
    [`profiles.${profile}.cadence`]: cadenceMinutes,
    [`profiles.${profile}.systems`]: systems,
    ...others,
  };
  return [
    [`regions.${region}`, true],
    ...Object.entries(own).map(([key, value]): [string, unknown] => [`regions.${region}.${key}`, value]),
    ['IONOGRID_LAYERED_RAYS', layeredRays],
  ];
}

function inKeyOrder(_: string, value: unknown): unknown {
  const isRecord = typeof value === 'object' && value !== null && !Array.isArray(value);
  return isRecord ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value;
}

/** For each key, its value as a text that does not depend on the order of the file. */
function textsOf({ products, stations, leapSeconds }: StoredConfiguration): Map<string, string> {
  const settings: [string, unknown][] = [
    ...products.flatMap(settingsOfProduct),
    ...stations.map(({ id, movesUtcS = [], ...rest }): [string, unknown] => [`stations.${id}`, { ...rest, movesUtcS }]),
    ['leapSeconds', leapSeconds],
  ];
  const values = new Map<string, Set<string>>();
  for (const [key, value] of settings)
    values.set(key, (values.get(key) ?? new Set<string>()).add(JSON.stringify(value ?? null, inKeyOrder)));
  const texts = [...values].map(([key, own]): [string, string] => [key, [...own].sort().join()]);
  return new Map(texts.filter(([, text]) => text !== 'null').sort(([a], [b]) => (a < b ? -1 : 1)));
}

export function digestOf(content: StoredConfiguration): string {
  return createHash('sha256')
    .update(JSON.stringify([...textsOf(content)]))
    .digest('hex')
    .slice(0, 16);
}

/** The keys of the file in which two configurations differ. A region or a profile that one lacks is named alone. */
export function differingKeys(one: StoredConfiguration, other: StoredConfiguration): string[] {
  const [a, b] = [textsOf(one), textsOf(other)];
  const keys = [...new Set([...a.keys(), ...b.keys()])].filter((key) => a.get(key) !== b.get(key));
  const wholes = keys.filter((key) => key.startsWith('regions.'));
  return keys.filter((key) => !wholes.some((whole) => key.startsWith(`${whole}.`))).sort();
}
