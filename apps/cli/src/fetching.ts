import { FetchPlanner, type FetchResult, FolderFetcher, type Want, type WantKind } from '@ionogrid/archives';
import { listed, printable } from '@ionogrid/common';
import { archivesOf, readConfig } from '@ionogrid/config';
import { isoDate } from '@ionogrid/gnss';
import { basename } from 'node:path';
import type { ArchiveOptions } from './fetch.flags';

const NAMES: Record<WantKind, string> = {
  observations: '',
  orbits: 'orbits',
  biases: 'code biases',
  map: 'global map',
};

export function wantWords({ kind, station, fromS }: Want): string {
  return `${station ?? NAMES[kind]} of ${isoDate(fromS)}`;
}

/** A configuration's archives, if it has any, take the place of the shipped ones. */
export function plannerFor({ archive: names, mirror, config }: ArchiveOptions): FetchPlanner {
  const configured = config === undefined ? [] : archivesOf(readConfig(config));
  return new FetchPlanner({ names, mirror, configured: configured.length ? configured : undefined });
}

/** Shows its progress on standard error: a line for each want, and on a terminal the bytes of the file under way. */
export async function fetchInto(folder: string, wants: Want[]): Promise<FetchResult[]> {
  const showAtOnce = (text: string): void => void (process.stderr.isTTY && process.stderr.write(`\r\x1b[K${text}`));
  const megabytes = (bytes: number): string => (bytes / 1e6).toFixed(1);
  const fetcher = new FolderFetcher(folder, {
    progress: (name, bytes, sizeBytes) =>
      showAtOnce(`${name}: ${megabytes(bytes)}${sizeBytes ? ` of ${megabytes(sizeBytes)}` : ''} MB`),
  });
  const results: FetchResult[] = [];
  for (const want of wants) {
    const result = await fetcher.fetch(want);
    const outcome = result.paths.length
      ? `${result.wasKept ? 'kept' : 'fetched'} ${listed(
          result.paths.map((path) => basename(path)),
          2,
        )}`
      : 'not found';
    showAtOnce('');
    console.error(`[${results.push(result)}/${wants.length}] ${wantWords(want)}: ${outcome}`);
  }
  await fetcher.tidy();
  return fetcher.withoutStrangers(results);
}

/** What could not be had, and where it was sought. */
export function missLines(results: FetchResult[]): string[] {
  return results
    .filter(({ paths, misses }) => !paths.length || misses.length)
    .flatMap(({ want, paths, misses }) => [
      `Could not get ${paths.length ? 'all of ' : ''}${wantWords(want)}:`,
      ...(misses.length ? misses : ['No archive offers it for that time.']).map((miss) => `  ${printable(miss)}`),
    ]);
}
