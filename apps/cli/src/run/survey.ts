import { listed, printable, UserError } from '@ionogrid/common';
import { shortPath } from '@ionogrid/common/paths';
import type { FileReport } from '@ionogrid/formats';
import {
  ceilTo,
  DAY_S,
  floorTo,
  hullOf,
  isoDate,
  MINUTE_S,
  overlap,
  shortTime,
  type Span,
  type System,
  SYSTEM_NAMES,
} from '@ionogrid/gnss';
import { type Cause, type Finding, largeLosses, remarksOn } from '@ionogrid/ionosphere';
import { clashWords, disagreementWords, findingLines } from '@ionogrid/outputs';
import type { Pipeline } from '@ionogrid/pipeline';
import {
  Accounts,
  Arcs,
  BiasSteps,
  Disagreements,
  PiercePoints,
  Sightings,
  type StationCoverage,
  Stations,
  WithdrawalRecords,
} from '@ionogrid/store';
import { sum } from 'd3-array';

/** What the database holds for the days of a run's files. */
export interface Survey {
  /** Stretches of consecutive days with data, on GPS time, in order. */
  stretches: Span[];
  stations: StationCoverage[];
  /** The ids that the selection's names stand for. */
  exclude: string[];
  arcs: number;
  /** Of the selected systems, at the stations that are not excluded. */
  samples: { read: number; used: number; low: number };
  /** Sentences on what had to be left out. */
  notes: string[];
  /** Sentences on what was repaired. */
  warnings: string[];
}

export interface Selection {
  systems: System[];
  exclude: string[];
}

/** These causes are reported separately, with the satellites or files concerned. */
const TOLD_ELSEWHERE: Finding['cause'][] = ['no-orbit', 'no-channel', 'clash'] satisfies Cause[];

const LACKS: Finding['cause'][] = ['no-orbit', 'no-channel', 'no-position'] satisfies Cause[];

export function hasObservations({ kind, epochs, status, firstGpsS }: FileReport): boolean {
  return firstGpsS !== undefined && status !== 'unusable' && (kind === 'observations' || (kind === 'rtcm' && !!epochs));
}

/** Whole days, so that a day's file never rests on a part of what is stored. An epoch at a day's very edge adds none. */
export function daysOf(reports: FileReport[]): Span[] {
  const days: Span[] = [];
  for (const { firstGpsS = 0, lastGpsS = 0 } of reports.toSorted((a, b) => (a.firstGpsS ?? 0) - (b.firstGpsS ?? 0))) {
    const fromS = floorTo(Math.min(firstGpsS + MINUTE_S, lastGpsS), DAY_S);
    const toS = Math.max(ceilTo(lastGpsS - MINUTE_S, DAY_S), fromS + DAY_S);
    const last = days.at(-1);
    if (last && fromS <= last.toS) last.toS = Math.max(last.toS, toS);
    else days.push({ fromS, toS });
  }
  return days;
}

function datesOf(days: Span[]): string {
  return listed(
    days.map(({ fromS, toS }) => (toS - fromS > DAY_S ? `${isoDate(fromS)} to ${isoDate(toS - 1)}` : isoDate(fromS))),
  );
}

function whyUnusable(station: StationCoverage, hasArcs: boolean, { systems, exclude }: Selection): string | undefined {
  if (exclude.includes(station.station)) return 'left out by --exclude.';
  if (!hasArcs) return `no dual-frequency ${systems.map((system) => SYSTEM_NAMES[system]).join(', ')} data.`;
  if (!station.positionM && !station.withoutOrbit.length) {
    return 'no position, and too few satellites to compute one. Give its latitude and longitude with --config.';
  }
  if (!station.locatedSlots) return 'no orbits for its observations. Add a navigation or SP3 file for its days.';
  return undefined;
}

function noteOn(names: string[], note: string): string[] {
  return names.length ? [`${listed(names, 6)}: ${note}`] : [];
}

async function withdrawalNotes(pipeline: Pipeline, reports: FileReport[], days: Span[]): Promise<string[]> {
  const inForce = (await pipeline.get(WithdrawalRecords).list()).filter(({ undoneUtcS }) => !undoneUtcS);
  return inForce.flatMap(({ id, reason, files, station, fromS, toS }) => {
    const read = files.filter((file) => reports.some((report) => report.file.startsWith(file))).map(shortPath);
    const isMet = station && days.some((day) => overlap(day, { fromS: fromS ?? 0, toS: toS ?? 0 }));
    return noteOn(
      isMet ? [`${station} from ${shortTime(fromS ?? 0)}`] : read,
      printable(`withdrawn (${reason}). "ionogrid withdraw --undo ${id}" brings it back.`),
    );
  });
}

/** Throws a UserError that says what to supply if no map can be made. */
export async function surveyRun(pipeline: Pipeline, reports: FileReport[], asked: Selection): Promise<Survey> {
  const selection = { ...asked, exclude: await pipeline.get(Stations).idsOf(asked.exclude) };
  const withData = reports.filter((report) => report.firstGpsS !== undefined && report.status !== 'unusable');
  const observations = reports.filter(hasObservations);
  // Orbits alone may be what the observations of an earlier run were waiting for.
  const days = daysOf(
    observations.length
      ? observations
      : withData.filter(({ kind }) => kind === 'navigation' || kind === 'orbits' || kind === 'rtcm'),
  );
  const piercePoints = pipeline.get(PiercePoints);
  const all = await piercePoints.coverage(days);
  const withdrawn = await withdrawalNotes(pipeline, reports, days);
  for (const note of all.some((one) => one.locatedSlots) ? [] : withdrawn) console.error(note);
  if (!all.length) {
    throw new UserError('No usable station. Give RINEX observation files with code and phase on two frequencies.');
  }

  const counts = (await pipeline.get(Arcs).counts(days)).filter(({ system }) => selection.systems.includes(system));
  const isWanted = ({ station }: { station: string }): boolean =>
    !selection.exclude.includes(station) && all.some((one) => one.station === station);
  const totals = (await pipeline.get(Accounts).totals(days)).filter(
    (one) => isWanted(one) && selection.systems.includes(one.system as System),
  );
  const losses = largeLosses(totals);
  // For a station with no usable data, report its largest cause of loss, unless that cause is reported separately.
  const barren = all.filter(({ station }) => {
    const largest = losses.find((loss) => loss.station === station && loss.cause !== 'one-band');
    return largest && !LACKS.includes(largest.cause) && !totals.some((one) => one.station === station && one.used);
  });
  const reasons = all.map((one) =>
    barren.includes(one)
      ? undefined
      : whyUnusable(
          one,
          counts.some(({ station }) => station === one.station),
          selection,
        ),
  );
  const stations = all.filter((one, index) => !reasons[index] && !barren.includes(one));
  const clashes = (await pipeline.get(Sightings).clashes()).filter(isWanted);
  const isToldOf = ({ station, cause }: Finding): boolean =>
    TOLD_ELSEWHERE.includes(cause) || !!reasons[all.findIndex((one) => one.station === station)];
  const refusals = [
    ...clashes.map((clash) => `${clash.station}: ${clashWords(clash)}`),
    ...findingLines(losses.filter((loss) => !isToldOf(loss))),
    ...all.flatMap(({ station }, index) => (reasons[index] ? `${station}: ${reasons[index]}` : [])),
  ];
  if (!stations.length && !barren.length && reasons.some((reason) => reason?.startsWith('no orbits'))) {
    const remedy = 'Add a broadcast navigation file (as brdc0010.21n or BRDC00IGS_R_…_MN.rnx) or an SP3 file for';
    throw new UserError(`No orbits cover the observations. ${remedy} ${datesOf(days)}, or give --fetch.`);
  }
  if (!stations.length) throw new UserError(`No usable station. ${refusals.slice(0, 5).join(' ')}`);

  const unknown = selection.exclude.filter((id) => !all.some(({ station }) => station === id));
  const computed = stations.filter((one) => one.positionComputed).map((one) => one.station);
  const withoutChannel = selection.systems.includes('R') ? await pipeline.get(Arcs).withoutChannel(days) : [];
  const stretches = await Promise.all(days.map((span) => piercePoints.extent(span, selection.exclude)));
  return {
    stretches: stretches.filter((span) => span !== undefined),
    stations,
    exclude: selection.exclude,
    samples: {
      read: sum(totals, (one) => one.read),
      used: sum(totals, (one) => one.used),
      low: sum(totals, (one) => one.lost.low),
    },
    warnings: [
      ...findingLines(remarksOn(totals, await pipeline.get(BiasSteps).within(hullOf(days)))),
      ...(await pipeline.get(Disagreements).list(days)).map(disagreementWords),
    ],
    arcs: counts.reduce((sum, count) => sum + (stations.some((s) => s.station === count.station) ? count.arcs : 0), 0),
    notes: [
      ...withdrawn,
      ...refusals,
      ...unknown.map((id) => `${id}: named by --exclude, but no such station was read.`),
      ...noteOn(computed, 'position missing or implausible in the header, so computed from the pseudoranges.'),
      ...noteOn(withoutChannel, 'no GLONASS channel in the headers or the orbits. Add a GLONASS navigation file.'),
    ],
  };
}
