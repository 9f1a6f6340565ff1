import { LOCK_LOST_AFTER } from '@ionogrid/gnss';
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { readAll } from './reading';

/** Writes RTKLIB's RINEX 3 of a recording that starts near an ISO time. Either file may be missing. */
export function convbin(path: string, start: string, folder: string) {
  const [obs, nav] = ['a.obs', 'a.nav'].map((name) => join(folder, name));
  const flags = ['-r', 'rtcm3', '-tr', ...start.replaceAll('-', '/').split('T'), '-v', '3.04', '-f', '6', '-od', '-os'];
  execFileSync('convbin', [...flags, '-o', obs, '-n', nav, path], { stdio: 'ignore' });
  return { obs, nav };
}

export const COLUMNS = ['code1M', 'code2M', 'phase1Cycles', 'phase2Cycles'];

/** RTKLIB's RINEX of a capture, as our RINEX reader sees it. */
export async function converted(path, start, folder) {
  const { obs, nav } = convbin(path, start, folder);
  return {
    tracks: existsSync(obs) ? (await readAll(obs)).tracks : [],
    ephemerides: existsSync(nav) ? (await readAll(nav)).ephemerides : [],
  };
}

export function samplesOf(tracks): Map<string, any> {
  return new Map(
    tracks.flatMap((track) =>
      [...track.gpsS].map((gpsS, at) => [
        `${track.satellite} ${gpsS} ${track.signals} ${track.phases}`,
        {
          satellite: track.satellite,
          gpsS,
          values: COLUMNS.map((name) => track[name][at]),
          // convbin flags every signal's first epoch, whatever its lock time.
          flags: track.lockFlags[at] & (at ? ~0 : LOCK_LOST_AFTER),
        },
      ]),
    ),
  );
}

/** RINEX has twelve digits, and BeiDou's and Galileo's records may come twice with other health or delays. */
export function expectSameOrbits(ours, theirs) {
  const keysOf = (orbits) => [...new Set(orbits.map(({ satellite, gpsS }) => `${satellite} ${gpsS}`))].sort();
  expect(keysOf(ours)).toEqual(keysOf(theirs));
  const isClose = (a, b) =>
    Array.isArray(a)
      ? a.every((value, axis) => isClose(value, b[axis]))
      : a === b || Math.abs(a - b) <= 1e-11 * Math.abs(b);
  const unmatched = theirs.filter(
    (their) => !ours.some((our) => Object.keys(their).every((key) => isClose(our[key], their[key]))),
  );
  expect(unmatched).toEqual([]);
}
