import type { FileReport } from '@ionogrid/formats';
import {
  ceilTo,
  DAY_S,
  floorTo,
  isoDate,
  MINUTE_S,
  type Span,
  type System,
  SYSTEM_NAMES,
  UserError,
} from '@ionogrid/gnss';
import type { Pipeline } from '@ionogrid/pipeline';
import { Arcs, PiercePoints, type StationCoverage } from '@ionogrid/store';
import { listed } from '../words';

/** What the database holds for the days of a run's files. */
export interface Survey {
  /** Stretches of consecutive days with data, on GPS time, in order. */
  stretches: Span[];
  stations: StationCoverage[];
  arcs: number;
  /** Sentences on what had to be left out. */
  notes: string[];
}

export interface Selection {
  systems: System[];
  exclude: string[];
}

/** Whole days, so that a day's file never rests on a part of what is stored. An epoch at a day's very edge adds none. */
function daysOf(reports: FileReport[]): Span[] {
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

/** Throws a UserError that says what to supply if no map can be made. */
export async function surveyRun(pipeline: Pipeline, reports: FileReport[], selection: Selection): Promise<Survey> {
  const withData = reports.filter((report) => report.firstGpsS !== undefined && report.status !== 'unusable');
  const observations = withData.filter(({ kind, epochs }) => kind === 'observations' || (kind === 'rtcm' && epochs));
  // Orbits alone may be what the observations of an earlier run were waiting for.
  const days = daysOf(
    observations.length
      ? observations
      : withData.filter(({ kind }) => kind === 'navigation' || kind === 'orbits' || kind === 'rtcm'),
  );
  const piercePoints = pipeline.get(PiercePoints);
  const all = await piercePoints.coverage(days);
  if (!all.length) {
    throw new UserError('No usable station. Give RINEX observation files with code and phase on two frequencies.');
  }

  const counts = (await pipeline.get(Arcs).counts(days)).filter(({ system }) => selection.systems.includes(system));
  const reasons = all.map((one) =>
    whyUnusable(
      one,
      counts.some(({ station }) => station === one.station),
      selection,
    ),
  );
  const stations = all.filter((_, index) => !reasons[index]);
  const refusals = all.flatMap(({ station }, index) => (reasons[index] ? `${station}: ${reasons[index]}` : []));
  if (!stations.length && reasons.some((reason) => reason?.startsWith('no orbits'))) {
    const remedy = 'Add a broadcast navigation file (as brdc0010.21n or BRDC00IGS_R_…_MN.rnx) or an SP3 file for';
    throw new UserError(`No orbits cover the observations. ${remedy} ${datesOf(days)}.`);
  }
  if (!stations.length) throw new UserError(`No usable station. ${refusals.slice(0, 5).join(' ')}`);

  const unknown = selection.exclude.filter((id) => !all.some(({ station }) => station === id));
  const computed = stations.filter((one) => one.positionComputed).map((one) => one.station);
  const withoutChannel = selection.systems.includes('R') ? await pipeline.get(Arcs).withoutChannel(days) : [];
  const stretches = await Promise.all(days.map((span) => piercePoints.extent(span, selection.exclude)));
  return {
    stretches: stretches.filter((span) => span !== undefined),
    stations,
    arcs: counts.reduce((sum, count) => sum + (stations.some((s) => s.station === count.station) ? count.arcs : 0), 0),
    notes: [
      ...refusals,
      ...unknown.map((id) => `${id}: named by --exclude, but no such station was read.`),
      ...noteOn(computed, 'position missing or implausible in the header, so computed from the pseudoranges.'),
      ...noteOn(withoutChannel, 'no GLONASS channel in the headers or the orbits. Add a GLONASS navigation file.'),
    ],
  };
}
