import type { FileReport } from '@ionogrid/formats';
import { eastDegOf, type Grid, multiplesBetween, northDegOf, shortTime, wrapLongitude } from '@ionogrid/gnss';
import { cadenceSOf } from '@ionogrid/pipeline';
import type { Product, Provenance } from '@ionogrid/store';
import { join } from 'node:path';
import { counted, listed, printable, shortPath } from '../words';
import type { Survey } from './survey';

export interface Outcome {
  survey: Survey;
  product: Product;
  maps: { epochUtcS: number; provenance: Provenance }[];
  files: string[];
}

export function describeGrid(grid: Grid): string {
  const angle = (deg: number, [below, above]: string): string =>
    `${Number(Math.abs(deg).toFixed(1))}°${deg < 0 ? below : above}`;
  const lats = `${angle(grid.southDeg, 'SN')} to ${angle(northDegOf(grid), 'SN')}`;
  return `${lats}, ${angle(grid.westDeg, 'WE')} to ${angle(wrapLongitude(eastDegOf(grid)), 'WE')}`;
}

/** A line for each file that was not read whole, and one for all that are no GNSS files. */
export function fileNotes(reports: FileReport[]): string[] {
  const strays = reports.filter((report) => report.status === 'stray').map((report) => shortPath(report.file));
  const faults = reports
    .filter((report) => report.status !== 'stray')
    .flatMap(({ file, problems }) =>
      problems.map((problem) => `${shortPath(file)}${/^line /.test(problem) ? ',' : ':'} ${problem}`),
    );
  return [...faults, ...(strays.length ? [`${listed(strays)}: passed over, as not GNSS data.`] : [])].map(printable);
}

function mapNotes({ survey, product, maps }: Outcome): string[] {
  const epochs = survey.stretches.flatMap(({ fromS, toS }) => multiplesBetween(fromS, toS, cadenceSOf(product)));
  const made = new Set(maps.map((map) => map.epochUtcS));
  const missing = epochs.filter((epoch) => !made.has(epoch) && epoch < (product.span?.toS ?? Infinity));
  const used = new Set(maps.flatMap((map) => map.provenance.stations.map((station) => station.id)));
  const idle = survey.stations.map(({ station }) => station).filter((station) => !used.has(station));
  return [
    ...(idle.length ? [`${listed(idle)}: in no map, for want of usable samples in the region.`] : []),
    ...(missing.length ? [`${listed(missing.map(shortTime), 3)}: no map, as the window holds too little data.`] : []),
  ];
}

export function summaryOf(outcome: Outcome, notes: string[]): string {
  const { survey, product, maps, files } = outcome;
  const { grid, cadenceMinutes } = product.settings;
  const folder = shortPath(product.output?.folder ?? '');
  const used = [...new Set(maps.flatMap((map) => map.provenance.stations.map((station) => station.id)))].sort();
  const times = `${shortTime(maps[0].epochUtcS)} to ${shortTime(maps[maps.length - 1].epochUtcS)} UTC`;
  const pictures = files.filter((name) => name.endsWith('.png'));
  const rows: [string, string[]][] = [
    ['Stations', [`${used.length} (${listed(used)})`]],
    ['Arcs', [survey.arcs.toLocaleString('en')]],
    ['Maps', [`${maps.length}, ${product.profile} profile, every ${counted(cadenceMinutes, 'minute')}, ${times}`]],
    ['Region', [`${describeGrid(grid)}, step ${grid.latStepDeg}°`]],
    ['Skipped', [...notes, ...survey.notes, ...mapNotes(outcome)]],
    ['IONEX', files.filter((name) => name.endsWith('.INX')).map((name) => join(folder, name))],
    ['Pictures', pictures.length ? [`${counted(pictures.length, 'PNG file')} in ${folder}`] : []],
  ];
  return rows
    .flatMap(([title, lines]) =>
      (lines.length ? lines : ['none']).map((line, index) => (index ? '' : title).padEnd(10) + line),
    )
    .join('\n');
}
