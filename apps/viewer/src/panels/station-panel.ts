import { counted } from '@ionogrid/common';
import { RAD_PER_DEG } from '@ionogrid/gnss';
import { extent, ticks } from 'd3-array';
import { schemeTableau10 } from 'd3-scale-chromatic';
import { getStation, type IonosphereMap, keyOf, type Span, type StationArc, type StationDetails } from '../api';
import { byId, html, showNote, svg } from '../dom';
import type { View } from '../view';
import { clockOf, timeWords } from '../words';

const HOUR_MS = 3_600_000;
const SPAN_MS = 6 * HOUR_MS;
const PLOT = { heightPx: 230, leftPx: 36, belowPx: 22 };
const SKY_RADIUS = 100;

function colourOf({ satellite }: StationArc): string {
  return schemeTableau10[(Number(satellite.slice(1)) + satellite.charCodeAt(0)) % schemeTableau10.length];
}

/** A null leaves a gap in the line. */
function arcPath(arc: StationArc, points: (number[] | null)[]): SVGElement {
  const steps = points.map((point, index) =>
    point ? `${points[index - 1] ? 'L' : 'M'}${point.map((px) => px.toFixed(1))}` : '',
  );
  return svg(
    'path',
    { class: 'arc', stroke: colourOf(arc), d: steps.join('') },
    svg('title', {}, `${arc.satellite} ${arc.signals}`),
  );
}

function drawSky(arcs: StationArc[], span: Span): SVGElement[] {
  const pointOf = (azimuthDeg: number, elevationDeg: number): number[] => {
    const radius = SKY_RADIUS * (1 - elevationDeg / 90);
    return [radius * Math.sin(azimuthDeg * RAD_PER_DEG), -radius * Math.cos(azimuthDeg * RAD_PER_DEG)];
  };
  const label = ([x, y]: number[], words: string, kind: string): SVGElement =>
    svg('text', { class: kind, x, y: y + 3, 'text-anchor': 'middle' }, words);
  const tracks = arcs.map((arc) =>
    arc.azimuthDeg.map((azimuthDeg, index) => pointOf(azimuthDeg, arc.elevationDeg[index])),
  );
  const isUp = ({ times }: StationArc): boolean => span.toMs - Date.parse(times[times.length - 1]) < HOUR_MS / 6;
  return [
    ...[0, 30, 60].map((elevationDeg) =>
      svg('circle', { class: 'graticule', r: SKY_RADIUS * (1 - elevationDeg / 90) }),
    ),
    ...[...'NESW'].map((letter, turn) => label(pointOf(90 * turn, -8), letter, 'tick')),
    ...arcs.map((arc, index) => arcPath(arc, tracks[index])),
    ...arcs.flatMap((arc, index) =>
      isUp(arc) ? label(tracks[index][tracks[index].length - 1], arc.satellite, 'station-id') : [],
    ),
  ];
}

function drawArcs(
  arcs: StationArc[],
  series: 'vtecTecu' | 'detrendedTecu',
  { fromMs, toMs }: Span,
  widthPx: number,
): SVGElement[] {
  const [low = 0, high = 1] = extent(arcs.flatMap((arc) => arc[series].filter((value) => value !== null)));
  const xOf = (timeMs: number): number =>
    PLOT.leftPx + ((widthPx - PLOT.leftPx - 16) * (timeMs - fromMs)) / (toMs - fromMs);
  const yOf = (value: number): number => 6 + ((PLOT.heightPx - PLOT.belowPx - 6) * (high - value)) / (high - low || 1);
  const hoursMs = ticks(fromMs / HOUR_MS, toMs / HOUR_MS, 6).map((hour) => hour * HOUR_MS);
  return [
    ...ticks(low, high, 5).flatMap((value) => [
      svg('path', { class: 'graticule', d: `M${PLOT.leftPx} ${yOf(value)}H${widthPx}` }),
      svg('text', { class: 'tick', x: PLOT.leftPx - 6, y: yOf(value) + 4, 'text-anchor': 'end' }, String(value)),
    ]),
    ...hoursMs.map((timeMs) =>
      svg('text', { class: 'tick', x: xOf(timeMs), y: PLOT.heightPx - 4, 'text-anchor': 'middle' }, clockOf(timeMs)),
    ),
    ...arcs.map((arc) =>
      arcPath(
        arc,
        arc[series].map((value, index) => (value === null ? null : [xOf(Date.parse(arc.times[index])), yOf(value)])),
      ),
    ),
  ];
}

const CAVEAT_WORDS = {
  'no-biases': 'Some samples have no VTEC, as their DCBs were not yet known.',
  'suspect-station': 'The maps have this station as suspect.',
  'suspect-arc': "Some arcs' levels lie far from the maps.",
};

function caveatWords(arcs: StationArc[]): string {
  return [...new Set(arcs.flatMap((arc) => arc.caveats))]
    .flatMap((caveat) => (caveat ? ` ${CAVEAT_WORDS[caveat]}` : []))
    .join('');
}

function biasRows({ biases }: StationDetails): HTMLElement[] {
  return biases.map(({ system, signals, glonassChannel, beidouGeneration, since, biasNs, sigmaNs }) => {
    const kind =
      glonassChannel !== null
        ? ` channel ${glonassChannel}`
        : beidouGeneration !== null
          ? ` BeiDou-${beidouGeneration}`
          : '';
    return html(
      'li',
      {},
      html('span', {}, `${system} ${signals}${kind}${since ? ` from ${timeWords(Date.parse(since))}` : ''}`),
      html('b', {}, `${biasNs.toFixed(2)} ± ${sigmaNs.toFixed(2)} ns`),
    );
  });
}

/** One station's arcs in the six hours up to the map, its sky, and its code biases. */
export class StationPanel {
  private loaded?: { key: string; details: StationDetails; span: Span };

  async show(map: IonosphereMap, { station, layer, timeMs }: View): Promise<void> {
    const card = byId('station');
    const isOpening = card.hidden;
    card.hidden = !station;
    if (!station) return;
    // Playback would otherwise ask for every map.
    const epochMs = Date.parse(map.epoch) - 1000 * (map.leadSeconds ?? 0);
    const toMs = timeMs === undefined ? epochMs : Math.ceil(epochMs / HOUR_MS) * HOUR_MS;
    const key = `${keyOf(map)} ${station} ${toMs}`;
    byId('station-title').textContent = `Station ${station}`;
    if (this.loaded?.key !== key) {
      const span = { fromMs: toMs - SPAN_MS, toMs };
      this.loaded = { key, span, details: await getStation(map, station, span) };
    }
    const { details, span } = this.loaded;
    const [series, words] =
      layer.id === 'detrended' ? (['detrendedTecu', 'Detrended TEC'] as const) : (['vtecTecu', 'VTEC'] as const);
    byId('arcs-caption').textContent =
      `${words} in TECU along ${counted(details.arcs.length, 'arc')}, in the six hours to ${timeWords(toMs)}.` +
      (series === 'vtecTecu' ? caveatWords(details.arcs) : '');
    byId('arcs').replaceChildren(...drawArcs(details.arcs, series, span, byId('arcs').clientWidth));
    byId('sky').replaceChildren(...drawSky(details.arcs, span));
    byId('biases').replaceChildren(...biasRows(details));
    showNote('biases-note', details.biases.length ? '' : 'These maps have no bias of this station.');
    if (isOpening) card.scrollIntoView({ block: 'nearest' });
  }
}
