import { isAbsolute, relative } from 'node:path';

/** Relative, if the path lies under the working folder. */
export function shortPath(path: string): string {
  const near = relative('.', path);
  return near.startsWith('..') || isAbsolute(near) ? path : near || '.';
}
