import type { Grid } from '@ionogrid/gnss';

export interface Product {
  region: string;
  profile: string;
  /** False for one that gets no new maps, such as a run's. */
  isLive: boolean;
  cadenceMinutes: number;
  latestEpoch: string | null;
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
}

export type Values = (number | null)[];
export type Field =
  'vtecTecu' | 'sigmaTecu' | 'rotiTecuPerMin' | 'northGradientMtecuPerKm' | 'eastGradientMtecuPerKm' | 'departureTecu';

export interface IonosphereMap extends MapEntry {
  grid: Grid;
  layers: Record<Field, Values | null>;
  piercePoints: { latitudeDeg: number; longitudeDeg: number }[];
  provenance: {
    stations: {
      station: string;
      latitudeDeg: number;
      longitudeDeg: number;
      receiver: string;
      suspect: string | null;
    }[];
    satellites: string[];
    residualTecu: number | null;
    quality: 'good' | 'cold' | 'sparse';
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

export interface Sample {
  epoch: string;
  vtecTecu: number | null;
  sigmaTecu: number | null;
}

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

export async function getSeries(map: MapEntry, span: Span, place: Place): Promise<Sample[]> {
  const query = { ...queryOf(map, span), latitude: String(place.latDeg), longitude: String(place.lonDeg) };
  return (await getJson<{ series: Sample[] }>('v1/series', query)).series;
}
