import { latitudeWords, longitudeWords } from '@ionogrid/gnss';
import { type Frame, projectionOnto, ticksDeg } from '@ionogrid/pictures/browser';
import { geoPath, type GeoPermissibleObjects } from 'd3-geo';
import { mesh } from 'topojson-client';
import { getJson } from './api';
import { svg } from './dom';

const STEPS_DEG = [0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 90];
const TICKS_APART_PX = 60;

export type Shores = GeoPermissibleObjects;

export async function loadShores(): Promise<Shores> {
  return mesh(await getJson<Parameters<typeof mesh>[0]>('land-50m.json'));
}

/** The coasts, and the graticule with its labels. */
export function drawBaseMap(frame: Frame, shores: Shores): SVGElement[] {
  const { grid, widthPx, heightPx } = frame;
  const parallels = ticksDeg(grid.southDeg, frame.latSpanDeg, STEPS_DEG, TICKS_APART_PX / heightPx).flatMap(
    (latDeg) => [
      svg('path', { class: 'graticule', d: `M0 ${frame.yOf(latDeg)}h${widthPx}` }),
      svg('text', { class: 'tick', x: -6, y: frame.yOf(latDeg) + 4, 'text-anchor': 'end' }, latitudeWords(latDeg)),
    ],
  );
  const meridians = ticksDeg(grid.westDeg, frame.lonSpanDeg, STEPS_DEG, TICKS_APART_PX / widthPx).flatMap((lonDeg) => [
    svg('path', { class: 'graticule', d: `M${frame.xOf(lonDeg)} 0v${heightPx}` }),
    svg(
      'text',
      { class: 'tick', x: frame.xOf(lonDeg), y: heightPx + 16, 'text-anchor': 'middle' },
      longitudeWords(lonDeg),
    ),
  ]);
  const d = geoPath(projectionOnto(frame)).digits(1)(shores) ?? '';
  return [...parallels, ...meridians, svg('path', { class: 'coast-halo', d }), svg('path', { class: 'coast', d })];
}
