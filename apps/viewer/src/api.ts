import type { Grid, Region } from '@ionogrid/gnss';
import type { IndexName, LayerName, Severity } from '@ionogrid/ionosphere/browser';

export interface Product {
  region: string;
  profile: string;
  /** False for one that gets no new maps, such as a run's. */
  isLive: boolean;
  cadenceMinutes: number;
  grid: Region;
  firstEpoch: string | null;
  latestEpoch: string | null;
  newestData: string | null;
}

export interface Station {
  station: string;
  name: string | null;
  latitudeDeg: number | null;
  longitudeDeg: number | null;
}

export interface MapEntry {
  region: string;
  profile: string;
  epoch: string;
  revision: number;
  level: Severity | null;
  /** Present for a forecast. */
  leadSeconds?: number;
}

export type Values = (number | null)[];

interface Reason {
  index: IndexName;
  value: number;
}

export interface Disturbance {
  kind: 'general' | 'sudden-increase';
  start: string;
  end: string;
  peak: string;
  isOngoing: boolean;
  peakLevel: Severity;
  reasons: Reason[];
  area: Region;
}

export interface IonosphereMap extends MapEntry {
  grid: Grid;
  layers: Partial<Record<LayerName, Values | null>>;
  dataAgeSeconds: number | null;
  reasons: Reason[];
  piercePoints: { latitudeDeg: number; longitudeDeg: number }[];
  provenance: {
    stations: {
      station: string;
      latitudeDeg: number;
      longitudeDeg: number;
      receiver: string;
      newestData: string | null;
      suspect: string | null;
    }[];
    satellites: string[];
    residualTecu: number | null;
    quality: 'good' | 'cold' | 'sparse';
    fault: string | null;
    biasSource: string;
    softwareVersion: string;
  };
}

export interface Place {
  latDeg: number;
  lonDeg: number;
}

export interface Span {
  fromMs: number;
  toMs: number;
}

export type Sample = { epoch: string } & Partial<Record<LayerName | 'medianTecu', number | null>>;

export interface Forecast {
  mapEpoch: string;
  maps: Pick<IonosphereMap, 'epoch' | 'leadSeconds' | 'dataAgeSeconds' | 'layers'>[];
}

export interface StationArc {
  satellite: string;
  signals: string;
  times: string[];
  azimuthDeg: number[];
  elevationDeg: number[];
  vtecTecu: Values;
  detrendedTecu: Values;
  caveats: ('no-biases' | 'suspect-station' | 'suspect-arc' | null)[];
}

export interface StationDetails {
  arcs: StationArc[];
  biases: {
    system: string;
    signals: string;
    glonassChannel: number | null;
    beidouGeneration: number | null;
    since: string | null;
    biasNs: number;
    sigmaNs: number;
  }[];
}

const RECENT_EVENTS = 3;
/** Of a forecast's times, a point's series takes every third. */
const SERIES_STRIDE = 3;
const PAGE_SIZE = 1000;

export const isoOf = (timeMs: number): string => new Date(timeMs).toISOString().replace(/\.\d+Z/, 'Z');
export const keyOf = ({ region, profile }: Product | MapEntry): string => `${region}/${profile}`;

export async function getJson<Body>(path: string, query?: Record<string, string>): Promise<Body> {
  // A map may be revised at any time, so the browser's copy is checked against its ETag.
  const response = await fetch(query ? `${path}?${new URLSearchParams(query)}` : path, { cache: 'no-cache' });
  if (response.ok) return response.json();
  const problem: { detail?: string } = await response.json().catch(() => ({}));
  throw new Error(problem.detail ?? `The server answered ${response.status}.`);
}

export function pathOf({ region, profile, epoch }: MapEntry): string {
  return `v1/maps/${[region, profile, epoch].map(encodeURIComponent).join('/')}`;
}

export async function getMap(entry: MapEntry): Promise<IonosphereMap> {
  const map = await getJson<IonosphereMap & { grid: { stepDeg: number } }>(pathOf(entry));
  return { ...map, grid: { ...map.grid, latStepDeg: map.grid.stepDeg, lonStepDeg: map.grid.stepDeg } };
}

/** The API leaves `to` out, and a span holds both its ends. */
function queryOf({ region, profile }: Product | MapEntry, span: Span): Record<string, string> {
  return { region, profile, from: isoOf(span.fromMs), to: isoOf(span.toMs + 1000) };
}

/** Oldest first. */
export async function listMaps(product: Product, span: Span): Promise<MapEntry[]> {
  const query: Record<string, string> = { ...queryOf(product, span), limit: String(PAGE_SIZE) };
  const entries: MapEntry[] = [];
  for (;;) {
    const { maps, next } = await getJson<{ maps: MapEntry[]; next: unknown }>('v1/maps', query);
    entries.push(...maps);
    if (!next || maps.length < PAGE_SIZE) return entries.reverse();
    query.to = maps[maps.length - 1].epoch;
  }
}

function placeQuery({ latDeg, lonDeg }: Place): Record<string, string> {
  return { latitude: String(latDeg), longitude: String(lonDeg) };
}

export async function getHistory(map: MapEntry, span: Span, place: Place): Promise<Sample[]> {
  return (await getJson<{ history: Sample[] }>('v1/history', { ...queryOf(map, span), ...placeQuery(place) })).history;
}

export function getPointForecast(entries: MapEntry[], place: Place): Promise<Sample[]> {
  const some = entries.filter((_, index) => (entries.length - 1 - index) % SERIES_STRIDE === 0);
  return Promise.all(
    some.map(async ({ region, epoch }) => ({
      ...(await getJson<Sample>('v1/vtec', { region, time: epoch, lead: '0', ...placeQuery(place) })),
      epoch,
    })),
  );
}

export function getForecast({ region }: MapEntry): Promise<Forecast> {
  return getJson('v1/forecast', { region });
}

/** The last few that began by the end of a span. */
export async function getDisturbances({ region, profile }: Product, span: Span): Promise<Disturbance[]> {
  const query = { region, profile, to: isoOf(span.toMs + 1000), limit: String(RECENT_EVENTS) };
  return (await getJson<{ disturbances: Disturbance[] }>('v1/disturbances', query)).disturbances;
}

export function getStation(map: MapEntry, station: string, span: Span): Promise<StationDetails> {
  return getJson(`v1/stations/${encodeURIComponent(station)}`, queryOf(map, span));
}
