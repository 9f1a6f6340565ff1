import { UserError } from '@ionogrid/gnss';
import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/**
 * Every file at or under the paths, once each, as absolute paths. The `skipped` folders are entered only if named.
 * What cannot be opened is listed too, so that reading it reports why.
 */
export function inputFiles(paths: string[], skipped: (string | undefined)[] = []): string[] {
  const real = (path: string): string => (existsSync(path) ? realpathSync(path) : path);
  const named = paths.map((path) => resolve(path));
  const unwanted = skipped.flatMap((path) => (path === undefined ? [] : real(resolve(path))));
  const seen = new Set(unwanted.filter((path) => !named.map(real).includes(path)));
  const walk = (path: string): string[] => {
    if (seen.has(real(path))) return [];
    seen.add(real(path));
    if (!isFolder(path)) return [path];
    try {
      return readdirSync(path)
        .sort()
        .flatMap((name) => walk(join(path, name)));
    } catch {
      return [path];
    }
  };
  const files = named.flatMap(walk);
  if (files.some((file) => existsSync(file))) return files;
  const missing = paths.filter((path) => !existsSync(path));
  const fault = missing.length
    ? `${missing.join(', ')}: no such file or folder`
    : `${paths.join(', ')}: no files there`;
  throw new UserError(`${fault}. Give RINEX observation files and their navigation or SP3 files.`);
}
