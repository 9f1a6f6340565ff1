import { counted, listed, printable, UserError } from '@ionogrid/common';
import { shortPath } from '@ionogrid/common/paths';
import { type FileReport, layoutWarning, NOT_GNSS_WORDS } from '@ionogrid/formats';
import {
  gridWords,
  multiplesBetween,
  regionWords,
  shortTime,
  type System,
  SYSTEM_NAMES,
  systemOf,
} from '@ionogrid/gnss';
import { reasonWords } from '@ionogrid/ionosphere';
import { cadenceSOf } from '@ionogrid/pipeline';
import type { Disturbance, Product, Provenance } from '@ionogrid/store';
import { greatest, groups } from 'd3-array';
import { join } from 'node:path';
import type { Survey } from './survey';

/** A station is reported if it was suspect in this share of its maps. */
const SUSPECT_SHARE = 0.2;

export interface Outcome {
  survey: Survey;
  product: Product;
  maps: { epochUtcS: number; provenance: Provenance }[];
  disturbances: Disturbance[];
  files: string[];
}

export function noMapError({ settings }: Product): UserError {
  return new UserError(
    `No map: no window has enough data over ${gridWords(settings.grid)}. ` +
      'Supply at least 20 minutes of observations with their orbits, and check that --region holds the stations.',
  );
}

/** A line for each problem of a file, one for each kind of stray, and one for all that have warnings. */
export function fileNotes(reports: FileReport[]): string[] {
  const namesOf = (some: FileReport[]): string[] => some.map((report) => shortPath(report.file));
  const strays = groups(
    reports.filter(({ status }) => status === 'stray'),
    ({ problems }) => (problems[0] === NOT_GNSS_WORDS ? 'passed over, as not GNSS data.' : problems[0]),
  );
  const isOfName = (warning: string): boolean => warning.includes('no MARKER NAME');
  const unnamed = reports.filter(({ warnings }) => warnings.some(isOfName)).slice(0, 3);
  // Nearly every mixed navigation file has a warning, for its systems that are not used.
  const odd = namesOf(
    reports.filter(
      (one) =>
        one.status === 'read' && one.kind !== 'navigation' && one.warnings.length > Number(unnamed.includes(one)),
    ),
  );
  const faults = reports
    .filter((report) => report.status !== 'stray')
    .flatMap(({ file, problems }) =>
      problems.map((problem) => shortPath(file) + `: ${problem}`.replace(/^: Line /, ', line ')),
    );
  return [
    ...faults,
    ...strays.map(([words, alike]) => `${listed(namesOf(alike), 4)}: ${words}`),
    ...unnamed.map(({ file, warnings }) => `${shortPath(file)}: ${warnings.find(isOfName)}`),
    ...(odd.length ? [`${listed(odd, 3)}: read with warnings, which "ionogrid inspect" shows.`] : []),
  ].map(printable);
}

function orbitNotes({ survey, product, maps }: Outcome): string[] {
  const lacking = [...new Set(survey.stations.flatMap((station) => station.withoutOrbit))].sort();
  const lackingOf = (system: System): string[] => lacking.filter((satellite) => systemOf(satellite) === system);
  const used = new Set(maps.flatMap((map) => map.provenance.satellites.map(systemOf)));
  const systems = product.settings.systems.filter((system) => lackingOf(system).length);
  const absent = systems.filter((system) => !used.has(system)).map((system) => SYSTEM_NAMES[system]);
  const remedy = 'Add a navigation or SP3 file that has them.';
  return [
    ...(absent.length ? [`${listed(absent)}: no orbits. ${remedy}`] : []),
    ...systems
      .filter((system) => used.has(system))
      .map(
        (system) =>
          `${SYSTEM_NAMES[system]} ${listed(lackingOf(system), 6)}: no orbit for some or all samples. ${remedy}`,
      ),
  ];
}

function commonest(texts: string[]): string {
  return greatest(groups(texts, String), ([, same]) => same.length)?.[0] ?? '';
}

function suspectLines({ maps }: Outcome): string[] {
  const uses = maps.flatMap((map) => map.provenance.stations);
  return groups(uses, ({ id }) => id).flatMap(([id, own]) => {
    const reasons = own.flatMap((use) => use.suspect ?? []);
    if (reasons.length >= SUSPECT_SHARE * own.length)
      return `${id}: down-weighted in ${reasons.length} of its ${counted(own.length, 'map')}: ${commonest(reasons)}`;
    const satellites = [...new Set(own.flatMap((use) => use.suspectSatellites ?? []))].sort();
    return satellites.length
      ? `${id}: the code levels of arcs of ${listed(satellites, 6)} lie far from the maps, and were down-weighted`
      : [];
  });
}

function eventLine({ kind, peakLevel, startUtcS, endUtcS, peakUtcS, reasons, area }: Disturbance): string {
  const times = `${shortTime(startUtcS)} to ${shortTime(endUtcS)}`;
  return `${peakLevel}${kind === 'general' ? '' : ' sudden increase'}, ${times}, over ${regionWords(area)}: ${reasonWords(reasons)} at ${shortTime(peakUtcS).slice(11)}`;
}

function qualityLines({ maps }: Outcome): string[] {
  const meanings = { cold: 'from a cold start, before the biases settled', sparse: 'from sparse data' };
  return Object.entries(meanings).flatMap(([quality, meaning]) => {
    const count = maps.filter((map) => map.provenance.quality === quality).length;
    return count ? `${counted(count, 'map')} ${meaning}` : [];
  });
}

function sampleLine({ samples }: Survey): string {
  const [read, used, low] = [samples.read, samples.used, samples.low].map((count) => count.toLocaleString('en'));
  return `${used} used of ${read} read; ${low} lie below 10°`;
}

function faultLines({ maps }: Outcome): string[] {
  const faulty = maps.filter(({ provenance }) => provenance.fault);
  const times = listed(
    faulty.map(({ epochUtcS }) => shortTime(epochUtcS)),
    3,
  );
  return faulty.length ? [`${counted(faulty.length, 'map')} at fault (${times}): ${faulty[0].provenance.fault}`] : [];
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
  const series = `${maps.length}, ${product.profile} profile, every ${counted(cadenceMinutes, 'minute')}, ${times}`;
  const pictures = files.filter((name) => name.endsWith('.png'));
  const misread = layoutWarning(grid, product.output?.ionexLayout);
  const rows: [string, string[]][] = [
    ['Stations', [`${used.length} (${listed(used)})`]],
    ['Samples', [sampleLine(survey)]],
    ['Arcs', [survey.arcs.toLocaleString('en')]],
    ['Maps', [series, ...qualityLines(outcome)]],
    ['Region', [`${gridWords(grid)}, step ${grid.latStepDeg}°`]],
    ['Biases', [printable(commonest(maps.map((map) => map.provenance.biasSource)))]],
    ['Events', outcome.disturbances.map(eventLine)],
    ['Suspect', suspectLines(outcome)],
    ['Warnings', [...faultLines(outcome), ...survey.warnings, ...(misread ? [misread] : [])]],
    ['Skipped', [...notes, ...survey.notes, ...orbitNotes(outcome), ...mapNotes(outcome)]],
    ['IONEX', files.filter((name) => name.endsWith('.INX')).map((name) => join(folder, name))],
    ['Pictures', pictures.length ? [`${counted(pictures.length, 'PNG file')} in ${folder}`] : []],
  ];
  return rows
    .flatMap(([title, lines]) =>
      (lines.length ? lines : ['none']).map((line, index) => (index ? '' : title).padEnd(10) + line),
    )
    .join('\n');
}
