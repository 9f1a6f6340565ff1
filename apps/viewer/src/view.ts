import { isoOf, type Place } from './api';
import { type Layer, LAYERS } from './layers';

export const OVERLAYS = ['contours', 'stations', 'pierce'] as const;
type Overlay = (typeof OVERLAYS)[number];
const DEFAULT_OVERLAYS = 'contours,stations';

/** What the visitor has chosen, all of which is kept in the URL. */
export interface View {
  /** As `region/profile`; absent for the default. */
  product?: string;
  /** Absent while following the newest map. */
  timeMs?: number;
  layer: Layer;
  overlays: Overlay[];
  place?: Place;
}

export function readView(): View {
  const query = new URLSearchParams(location.search);
  const time = query.get('time') ?? '';
  const timeMs = /^\d{4}-/.test(time) ? Date.parse(time) : NaN;
  const [latDeg, lonDeg] = (query.get('point') ?? '').split(',').map(parseFloat);
  const shown = (query.get('show') ?? DEFAULT_OVERLAYS).split(',');
  return {
    product: query.get('product') ?? undefined,
    timeMs: Number.isNaN(timeMs) ? undefined : timeMs,
    layer: LAYERS.find((layer) => layer.id === query.get('layer')) ?? LAYERS[0],
    overlays: OVERLAYS.filter((overlay) => shown.includes(overlay)),
    place: Math.abs(latDeg) <= 90 && Math.abs(lonDeg) <= 180 ? { latDeg, lonDeg } : undefined,
  };
}

export function writeView({ product, timeMs, layer, overlays, place }: View): void {
  const query = new URLSearchParams();
  if (product) query.set('product', product);
  if (timeMs !== undefined) query.set('time', isoOf(timeMs));
  if (layer !== LAYERS[0]) query.set('layer', layer.id);
  if (overlays.join() !== DEFAULT_OVERLAYS) query.set('show', overlays.join());
  if (place) query.set('point', `${place.latDeg},${place.lonDeg}`);
  const url = new URL(location.href);
  url.search = String(query).replace(/%3A|%2C|%2F/g, decodeURIComponent);
  history.replaceState(null, '', url);
}
