import { UserError } from '@ionogrid/common';
import { ARCHIVE_TEMPLATES, type ArchiveSource, archiveSource, periodsOverlapping } from '@ionogrid/config';
import { DAY_S, type Span } from '@ionogrid/gnss';

export type WantKind = 'observations' | 'orbits' | 'biases' | 'map';

/** One thing to get, from the first archive that has it. */
export interface Want extends Span {
  kind: WantKind;
  station?: string;
  /** Each with the station's name as it is to be asked for there. */
  archives: { archive: ArchiveSource; station?: string }[];
}

export interface ArchiveChoice {
  /** Template names, or their starts, such as `kasi`. */
  names?: string[];
  /** A server that holds each archive under its host's name. */
  mirror?: string;
  /** These take the place of the shipped ones. */
  configured?: ArchiveSource[];
}

/** The shipped templates for each kind, the first choice first. Hourly files serve where a day has no file yet. */
const TEMPLATES: Record<WantKind, string[]> = {
  observations: [
    ...['kasi', 'bkg', 'euref', 'noaa', 'ga', 'geonet', 'ibge', 'sonel', 'cddis'].map((name) => `${name}-daily`),
    ...['kasi', 'bkg', 'euref', 'noaa', 'cddis'].map((name) => `${name}-hourly`),
  ],
  // The IGS's merged file comes a day late, but has Klobuchar's coefficients, which BKG's own older ones lack.
  orbits: ['bkg-daily-navigation', 'bkg-navigation', 'cddis-navigation', 'code-orbits', 'cddis-orbits'],
  biases: ['cddis-biases', 'code-p1p2-biases'],
  map: ['code-map', 'cddis-map'],
};

/** The country of each national archive's own stations. That turns a four-character id into a long name. */
const COUNTRIES: Record<string, string | undefined> = {
  kasi: 'KOR',
  noaa: 'USA',
  ga: 'AUS',
  geonet: 'NZL',
  ibge: 'BRA',
};
const HOURLY_KEPT_S = 7 * DAY_S;

function shipped(template: string, { mirror }: ArchiveChoice, station?: string): ArchiveSource {
  const moved = (url: string): string => url.replace(/^\w+:\/\//, () => `${mirror?.replace(/\/+$/, '')}/`);
  const { urls, loginHost } = ARCHIVE_TEMPLATES[template];
  const own = mirror ? { urls: urls.map(moved), ...(loginHost && { loginHost: new URL(mirror).host }) } : {};
  return archiveSource.parse({ type: 'archive', template, stations: station ? [`${station}00XXX`] : [], ...own });
}

export function countryOf({ id }: ArchiveSource): string | undefined {
  return COUNTRIES[id.split('-')[0]];
}

/** Which kind a configured archive gives shows in its URLs. */
function kindOf({ urls: [url], stations }: ArchiveSource): WantKind {
  if (/(GIM\.INX|\{yy\}i)\b/i.test(url)) return 'map';
  if (/\b(DCB|BIA|BSX)\b/i.test(url.replaceAll('_', '.'))) return 'biases';
  return stations.length && !/(N\.rnx|\{yy\}n)\b/.test(url) ? 'observations' : 'orbits';
}

/** Works out what to ask which archives for. */
export class FetchPlanner {
  private readonly archives = new Map<WantKind, ArchiveSource[]>();

  constructor(choice: ArchiveChoice) {
    const { names, configured } = choice;
    const fits = (template: string, name: string): boolean => `${template}-`.startsWith(`${name.toLowerCase()}-`);
    const all = Object.values(TEMPLATES).flat();
    const unknown = names?.find((name) => !all.some((template) => fits(template, name)));
    if (unknown)
      throw new UserError(
        `There is no archive ${unknown}. Choose from ${[...new Set(all.map((name) => name.split('-')[0]))].join(', ')}.`,
      );
    for (const [kind, usual] of Object.entries(TEMPLATES) as [WantKind, string[]][]) {
      const chosen = names?.flatMap((name) => usual.filter((template) => fits(template, name))) ?? [];
      const templates = chosen.length ? chosen : usual;
      const sample = kind === 'observations' ? 'DAEJ' : undefined;
      this.archives.set(
        kind,
        configured?.filter((one) => kindOf(one) === kind) ??
          templates.map((template) => shipped(template, choice, sample)),
      );
    }
  }

  /** One for each day that the span overlaps. */
  wants(kind: WantKind, span: Span, station?: string): Want[] {
    const country = station?.slice(6);
    const isRecent = (day: Span): boolean => day.toS > Date.now() / 1000 - HOURLY_KEPT_S;
    const all = this.archives.get(kind) ?? [];
    // A station is sought first in its own country's archive, and in no other country's but Korea's, which holds the IGS's too.
    const fitting = all
      .filter((archive) => !country || !countryOf(archive) || [country, 'KOR'].includes(countryOf(archive) as string))
      .sort(
        (a, b) =>
          Number(a.period === 'hour') - Number(b.period === 'hour') ||
          Number(countryOf(b) === country) - Number(countryOf(a) === country),
      );
    return periodsOverlapping('day', span).map((day) => ({
      ...{ kind, station, fromS: Math.max(day.fromS, span.fromS), toS: Math.min(day.toS, span.toS) },
      archives: fitting
        .filter((archive) => archive.period !== 'hour' || isRecent(day) || !all.some(({ period }) => period === 'day'))
        .flatMap((archive) => (station ? [{ archive, station: nameIn(archive, station) }] : productsIn(archive))),
    }));
  }
}

/** Hourly navigation comes from stations. */
function productsIn(archive: ArchiveSource): Want['archives'] {
  return archive.stations.length ? archive.stations.map((station) => ({ archive, station })) : [{ archive }];
}

function nameIn(archive: ArchiveSource, station: string): string {
  const listed = archive.stations.find((name) => name.startsWith(station) && !name.endsWith('XXX'));
  return listed ?? station;
}

/** The long name that a station would have in a national archive. */
export function nationalNameOf(archive: ArchiveSource, station: string): string | undefined {
  return countryOf(archive) && `${station}00${countryOf(archive)}`;
}
