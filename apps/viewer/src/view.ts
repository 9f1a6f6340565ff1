import { isoOf, type Place } from './api';
import { type Layer, LAYERS } from './map/layers';
import { MOST_ZOOM, type Zoom } from './map/viewport';

export const OVERLAYS = ['contours', 'stations', 'pierce'] as const;
type Overlay = (typeof OVERLAYS)[number];
const DEFAULT_OVERLAYS = 'contours,stations';
export const LAST_DAYS = 5;

/** What the visitor has chosen, all of which is kept in the URL. */
export interface View {
  /** As `region/profile`; absent for the default. */
  product?: string;
  /** Absent while following the newest map. */
  timeMs?: number;
  layer: Layer;
  overlays: Overlay[];
  place?: Place;
  /** How many days the point's series spans. */
  days: number;
  station?: string;
  /** Absent for the one that fills the card. */
  zoom?: Zoom;
}

function placeOf([latDeg, lonDeg]: number[]): Place | undefined {
  return Math.abs(latDeg) <= 90 && Math.abs(lonDeg) <= 180 ? { latDeg, lonDeg } : undefined;
}

export function readView(): View {
  const query = new URLSearchParams(location.search);
  const time = query.get('time') ?? '';
  const timeMs = /^\d{4}-/.test(time) ? Date.parse(time) : NaN;
  const numbersOf = (name: string): number[] => (query.get(name) ?? '').split(',').map(parseFloat);
  const [centre, scale] = [placeOf(numbersOf('zoom')), numbersOf('zoom')[2]];
  const shown = (query.get('show') ?? DEFAULT_OVERLAYS).split(',');
  return {
    product: query.get('product') ?? undefined,
    timeMs: Number.isNaN(timeMs) ? undefined : timeMs,
    layer: LAYERS.find((layer) => layer.id === query.get('layer')) ?? LAYERS[0],
    overlays: OVERLAYS.filter((overlay) => shown.includes(overlay)),
    place: placeOf(numbersOf('point')),
    days: query.get('days') === String(LAST_DAYS) ? LAST_DAYS : 1,
    station: query.get('station') || undefined,
    zoom: centre && scale >= 1 && scale <= MOST_ZOOM ? { ...centre, scale } : undefined,
  };
}

export function writeView({ product, timeMs, layer, overlays, place, days, station, zoom }: View): void {
  const query = new URLSearchParams();
  if (product) query.set('product', product);
  if (timeMs !== undefined) query.set('time', isoOf(timeMs));
  if (layer !== LAYERS[0]) query.set('layer', layer.id);
  if (overlays.join() !== DEFAULT_OVERLAYS) query.set('show', overlays.join());
  if (place) query.set('point', `${place.latDeg},${place.lonDeg}`);
  if (days > 1) query.set('days', String(days));
  if (station) query.set('station', station);
  if (zoom) query.set('zoom', `${zoom.latDeg},${zoom.lonDeg},${zoom.scale}`);
  const url = new URL(location.href);
  url.search = String(query).replace(/%3A|%2C|%2F/g, decodeURIComponent);
  history.replaceState(null, '', url);
}
