import { counted, messageOf, UserError } from '@ionogrid/common';
import { type Ionex, readFile, readIonexFile } from '@ionogrid/formats';
import { gridWords, latitudeWords, shortTime } from '@ionogrid/gnss';
import { compareMaps, type Comparison, type Differences } from '@ionogrid/outputs';
import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { CompareOptions } from './compare.flags';

/** A folder's IONEX files are known by their content. Its pictures and other files are passed over. */
async function readFolder(folder: string): Promise<Ionex[]> {
  const entries = await readdir(folder, { withFileTypes: true }).catch((error) => {
    throw new UserError(`Cannot list ${folder} (${messageOf(error)}).`);
  });
  const names = entries.filter((entry) => !entry.isDirectory()).map((entry) => entry.name);
  const files: Ionex[] = [];
  for (const name of names.sort()) {
    for await (const reading of readFile(join(folder, name))) {
      if (reading.type === 'ionex') files.push(reading.ionex);
      else if (reading.type !== 'report') break;
      else if (reading.report.status !== 'stray' && (reading.report.kind ?? 'ionex') === 'ionex') {
        for (const problem of reading.report.problems) console.error(`${reading.report.file}: ${problem}`);
      }
    }
  }
  return files;
}

async function readMaps(path: string): Promise<Ionex[]> {
  const isFolder = (await stat(path).catch(() => undefined))?.isDirectory();
  const files = (isFolder ? await readFolder(path) : [await readIonexFile(path)]).filter(({ maps }) => maps.length);
  if (files.length) return files;
  throw new UserError(`${path} holds no IONEX maps. Give an IONEX file, or the folder that it is directly in.`);
}

function coverage(files: Ionex[]): string {
  const epochsUtcS = files.flatMap(({ maps }) => maps.map((map) => map.utcS)).sort((a, b) => a - b);
  const regions = files.map(({ grid }) => gridWords(grid));
  const times = `${shortTime(epochsUtcS[0])} to ${shortTime(epochsUtcS[epochsUtcS.length - 1])} UTC`;
  return `${times}, ${[...new Set(regions)].join(' and ')}`;
}

function table({ maps, mapsLeftOut, overall, byLatitude }: Comparison): string {
  const line = (label: string, ...cells: string[]): string =>
    label.padEnd(10) + cells.map((cell) => cell.padStart(10)).join('');
  const row = (label: string, { values, meanTecu, rmsTecu }: Differences): string =>
    line(label, String(values), meanTecu.toFixed(2), rmsTecu.toFixed(2));
  return [
    `Maps minus reference in TECU, over ${counted(maps, 'map')}.`,
    ...(mapsLeftOut ? [`Left out ${mapsLeftOut} more that the reference does not cover.`] : []),
    '',
    line('latitude', 'values', 'mean', 'RMS'),
    ...byLatitude.map((differences) => row(latitudeWords(differences.latitudeDeg), differences)),
    row('all', overall),
  ].join('\n');
}

export async function compare(maps: string, reference: string, options: CompareOptions): Promise<void> {
  const [ours, theirs] = [await readMaps(maps), await readMaps(reference)];
  const comparison = compareMaps(ours, theirs);
  if (!comparison.maps) {
    throw new UserError(
      [
        'The maps and the reference have no value at the same time and place.',
        `  ${maps} covers ${coverage(ours)}.`,
        `  ${reference} covers ${coverage(theirs)}.`,
        'Give a reference for the same days and region.',
      ].join('\n'),
    );
  }
  console.log(options.json ? JSON.stringify(comparison, undefined, 2) : table(comparison));
}
