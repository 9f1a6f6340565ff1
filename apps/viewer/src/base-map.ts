import { multiplesBetween, RAD_PER_DEG } from '@ionogrid/gnss';
import { geoPath, geoProjection, type GeoPermissibleObjects } from 'd3-geo';
import { mesh } from 'topojson-client';
import { getJson } from './api';
import { svg } from './dom';
import type { Frame } from './frame';
import { latitudeWords, longitudeWords } from './words';

const STEPS_DEG = [0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60];
const TICKS_APART_PX = 60;

export type Shores = GeoPermissibleObjects;

export async function loadShores(): Promise<Shores> {
  return mesh(await getJson<Parameters<typeof mesh>[0]>('land-50m.json'));
}

function coastPath(frame: Frame, shores: Shores): string {
  // Turning the globe to the frame's middle moves the cut at 180° out of sight.
  const projection = geoProjection((lonRad, latRad) => [
    frame.xOf(frame.middle.lonDeg + lonRad / RAD_PER_DEG),
    -frame.yOf(latRad / RAD_PER_DEG),
  ])
    .rotate([-frame.middle.lonDeg, 0])
    .scale(1)
    .translate([frame.widthPx / 2, frame.yOf(0)])
    .precision(0)
    .clipExtent([
      [0, 0],
      [frame.widthPx, frame.heightPx],
    ]);
  return geoPath(projection).digits(1)(shores) ?? '';
}

function ticksDeg(firstDeg: number, spanDeg: number, lengthPx: number): number[] {
  const stepDeg = STEPS_DEG.find((step) => (step / spanDeg) * lengthPx >= TICKS_APART_PX) ?? 90;
  return multiplesBetween(firstDeg - 1e-9, firstDeg + spanDeg + 1e-9, stepDeg);
}

/** The coasts, and the graticule with its labels. */
export function drawBaseMap(frame: Frame, shores: Shores): SVGElement[] {
  const { grid, widthPx, heightPx } = frame;
  const parallels = ticksDeg(grid.southDeg, frame.latSpanDeg, heightPx).flatMap((latDeg) => [
    svg('path', { class: 'graticule', d: `M0 ${frame.yOf(latDeg)}h${widthPx}` }),
    svg('text', { class: 'tick', x: -6, y: frame.yOf(latDeg) + 4, 'text-anchor': 'end' }, latitudeWords(latDeg)),
  ]);
  const meridians = ticksDeg(grid.westDeg, frame.lonSpanDeg, widthPx).flatMap((lonDeg) => [
    svg('path', { class: 'graticule', d: `M${frame.xOf(lonDeg)} 0v${heightPx}` }),
    svg(
      'text',
      { class: 'tick', x: frame.xOf(lonDeg), y: heightPx + 16, 'text-anchor': 'middle' },
      longitudeWords(lonDeg),
    ),
  ]);
  const d = coastPath(frame, shores);
  return [...parallels, ...meridians, svg('path', { class: 'coast-halo', d }), svg('path', { class: 'coast', d })];
}
