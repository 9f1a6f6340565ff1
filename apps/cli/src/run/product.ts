import { UserError } from '@ionogrid/common';
import { ceilTo, type Ecef, ecefToGeodetic, floorTo, MINUTE_S, swapWarning, SYSTEM_NAMES } from '@ionogrid/gnss';
import { checkCadence, checkStep, mapGridAround, mapGridOver, PROFILES } from '@ionogrid/ionosphere';
import { layeredRaysFromEnvironment } from '@ionogrid/pipeline';
import type { MapSettings, NewProduct } from '@ionogrid/store';
import { createHash } from 'node:crypto';
import type { MapOptions } from './map.flags';
import type { Selection, Survey } from './survey';

/** Refuses wrong flags before any work is done. */
export function checkMapFlags({ profile, systems = [], region, step, cadence }: MapOptions): void {
  const allowed = PROFILES[profile].systems;
  if (systems.some((system) => !allowed.includes(system))) {
    const names = allowed.map((system) => SYSTEM_NAMES[system]).join(', ');
    throw new UserError(`The ${profile} profile uses ${names} only. Leave out --systems, or choose another --profile.`);
  }
  if (step !== undefined) checkStep(step);
  if (cadence !== undefined) checkCadence(cadence);
  if (region) mapGridOver(region, step);
  const warning = region && swapWarning(region);
  if (warning) console.error(`Warning: ${warning}`);
}

export function selectionOf({ profile, systems, exclude = [] }: MapOptions): Selection {
  return { systems: systems ?? PROFILES[profile].systems, exclude: [...new Set(exclude)].sort() };
}

/** The region is named after the command and the settings, so a later run with the same ones carries the same series on. */
export function productOf(command: string, options: MapOptions, { stations, stretches, exclude }: Survey): NewProduct {
  const { profile, region, step, cadence = PROFILES[profile].cadenceMinutes } = options;
  const sites = stations.map((station) => ecefToGeodetic(station.positionM as Ecef));
  const grid = region ? mapGridOver(region, step) : mapGridAround(sites, step);
  const settings: MapSettings = { grid, cadenceMinutes: cadence, ...selectionOf({ ...options, exclude }) };
  const fromS = floorTo(stretches[0].fromS, cadence * MINUTE_S);
  const lastS = ceilTo(stretches[stretches.length - 1].toS - MINUTE_S, cadence * MINUTE_S);
  return {
    region: `${command}-${createHash('sha256').update(JSON.stringify(settings)).digest('hex').slice(0, 8)}`,
    profile,
    settings:
      options.layered === false ? { ...settings, layered: false } : { ...settings, ...layeredRaysFromEnvironment() },
    span: { fromS, toS: lastS + 1 },
    output: null,
  };
}
