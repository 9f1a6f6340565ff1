import { findProgram, realData } from '@ionogrid/testing';
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { Missing, scratch } from './row';
import { secondsOf } from './timing';

export function needProgram(name: string): void {
  if (!findProgram(name)) throw new Missing(`${name} on the PATH`);
}

export function dataPath(path: string): string {
  if (process.env.IONOGRID_TEST_DATA && existsSync(realData(path))) return realData(path);
  throw new Missing(`${path} of the real data (set IONOGRID_TEST_DATA)`);
}

export function dataFiles(folder: string): string[] {
  return readdirSync(dataPath(folder)).map((name) => realData(folder, name));
}

/** A real day of eight multi-GNSS stations, and a region that holds them. */
export function europe(): { observations: string[]; inputs: string[]; region: object } {
  const [observations, ...orbits] = ['obs', 'nav', 'orbit'].map((kind) =>
    dataFiles(`networks/europe-2020-303/${kind}`),
  );
  const region = { south: 30, north: 62, west: -16, east: 42, step: 1 };
  return { observations, inputs: [...observations, ...orbits.flat()], region };
}

function unpacked(path: string): string {
  const file = join(scratch(), basename(path, '.gz'));
  writeFileSync(file, gunzipSync(readFileSync(dataPath(path))));
  return file;
}

/** The yardstick: one station-day, and RTKLIB's single-point positioning on it. */
export function referenceDay(): { files: string[]; timeRtklib: () => Promise<number> } {
  const files = ['formats/obs2/dgar0100.24o.gz', 'formats/nav2/brdc0100.24n.gz'].map(unpacked);
  needProgram('rnx2rtkp');
  const args = ['-p', '0', '-o', join(scratch(), 'solution.pos'), ...files];
  return { files, timeRtklib: () => secondsOf(() => execFileSync('rnx2rtkp', args, { stdio: 'ignore' })) };
}
