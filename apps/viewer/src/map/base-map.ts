import { latitudeWords, longitudeWords } from '@ionogrid/gnss';
import { type Frame, projectionOnto, ticksDeg } from '@ionogrid/pictures/browser';
import { geoPath, type GeoPermissibleObjects } from 'd3-geo';
import { mesh } from 'topojson-client';
import { getJson } from '../api';
import { svg } from '../dom';

const STEPS_DEG = [0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 90];
const TICKS_APART_PX = 60;

export interface Outlines {
  coasts: GeoPermissibleObjects;
  borders: GeoPermissibleObjects;
}

type Atlas = Parameters<typeof mesh>[0];
type AtlasPart = NonNullable<Parameters<typeof mesh>[1]>;

export async function loadOutlines(): Promise<Outlines> {
  const atlas = await getJson<Atlas>('countries-50m.json');
  const [land, countries] = [atlas.objects.land, atlas.objects.countries] as AtlasPart[];
  return { coasts: mesh(atlas, land), borders: mesh(atlas, countries, (one, other) => one !== other) };
}

/** The graticule, coasts and borders; and the graticule's labels, which lie outside the frame. */
export function drawBaseMap(
  frame: Frame,
  { coasts, borders }: Outlines,
): { lines: SVGElement[]; labels: SVGElement[] } {
  const { grid, widthPx, heightPx } = frame;
  const latsDeg = ticksDeg(grid.southDeg, frame.latSpanDeg, STEPS_DEG, TICKS_APART_PX / heightPx).filter(
    (latDeg) => Math.abs(latDeg) <= 90,
  );
  const lonsDeg = ticksDeg(grid.westDeg, frame.lonSpanDeg, STEPS_DEG, TICKS_APART_PX / widthPx);
  const graticule = [
    ...latsDeg.map((latDeg) => `M0 ${frame.yOf(latDeg)}h${widthPx}`),
    ...lonsDeg.map((lonDeg) => `M${frame.xOf(lonDeg)} 0v${heightPx}`),
  ];
  const [coast, border] = [coasts, borders].map((lines) => geoPath(projectionOnto(frame)).digits(1)(lines) ?? '');
  const paths = { graticule: graticule.join(''), 'coast-halo': coast, coast, border };
  return {
    lines: Object.entries(paths).map(([kind, d]) => svg('path', { class: kind, d })),
    labels: [
      ...latsDeg.map((latDeg) =>
        svg('text', { class: 'tick', x: -6, y: frame.yOf(latDeg) + 4, 'text-anchor': 'end' }, latitudeWords(latDeg)),
      ),
      ...lonsDeg
        .filter((lonDeg) => frame.xOf(lonDeg) < widthPx - 10)
        .map((lonDeg) =>
          svg(
            'text',
            { class: 'tick', x: frame.xOf(lonDeg), y: heightPx + 16, 'text-anchor': 'middle' },
            longitudeWords(lonDeg),
          ),
        ),
    ],
  };
}
