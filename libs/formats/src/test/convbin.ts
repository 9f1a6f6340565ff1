import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

/** Writes RTKLIB's RINEX 3 of a recording that starts near an ISO time. Either file may be missing. */
export function convbin(path: string, start: string, folder: string) {
  const [obs, nav] = ['a.obs', 'a.nav'].map((name) => join(folder, name));
  const flags = ['-r', 'rtcm3', '-tr', ...start.replaceAll('-', '/').split('T'), '-v', '3.04', '-f', '6', '-od', '-os'];
  execFileSync('convbin', [...flags, '-o', obs, '-n', nav, path], { stdio: 'ignore' });
  return { obs, nav };
}
