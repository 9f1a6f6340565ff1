import { ceilTo, type Ecef, ecefToGeodetic, floorTo, MINUTE_S } from '@ionogrid/gnss';
import { checkCadence, checkStep, mapGridAround, mapGridOver, PROFILES } from '@ionogrid/ionosphere';
import { THIS_HOST } from '@ionogrid/pipeline';
import type { MapSettings, Product } from '@ionogrid/store';
import { createHash } from 'node:crypto';
import { resolve } from 'node:path';
import type { RunOptions } from '../commands/run.flags';
import type { Selection, Survey } from './survey';

/** Refuses wrong flags before any work is done. */
export function checkMapFlags({ region, step, cadence }: RunOptions): void {
  if (step !== undefined) checkStep(step);
  if (cadence !== undefined) checkCadence(cadence);
  if (region) mapGridOver(region, step);
}

export function selectionOf({ profile, exclude = [] }: RunOptions): Selection {
  return { systems: PROFILES[profile].systems, exclude: [...new Set(exclude)].sort() };
}

/** The region is named after the settings, so a later run with the same ones carries the same series on. */
export function productOf(options: RunOptions, { stations, stretches }: Survey): Omit<Product, 'id'> {
  const { profile, region, step, cadence = PROFILES[profile].cadenceMinutes } = options;
  const sites = stations.map((station) => ecefToGeodetic(station.positionM as Ecef));
  const grid = region ? mapGridOver(region, step) : mapGridAround(sites, step);
  const settings: MapSettings = { grid, cadenceMinutes: cadence, ...selectionOf(options) };
  const fromS = floorTo(stretches[0].fromS, cadence * MINUTE_S);
  const lastS = ceilTo(stretches[stretches.length - 1].toS - MINUTE_S, cadence * MINUTE_S);
  return {
    region: `run-${createHash('sha256').update(JSON.stringify(settings)).digest('hex').slice(0, 8)}`,
    profile,
    settings,
    span: { fromS, toS: lastS + 1 },
    output: {
      folder: resolve(options.out),
      host: THIS_HOST,
      pictures: options.pictures,
      sheets: options.sheets ?? false,
    },
  };
}
