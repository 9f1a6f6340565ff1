import { cellOf } from '@ionogrid/gnss';
import uPlot from 'uplot';
import { getHistory, getPointForecast, type IonosphereMap, type Place, type Sample } from '../api';
import { type Day, DAY_MS } from '../timeline/day';
import { byId, showNote } from '../dom';
import { fieldOf, type Layer, valuesOf } from '../map/layers';
import { valueAt } from '../map/surface';
import type { View } from '../view';
import { clockOf, dateOf, placeWords } from '../words';

const HEIGHT_PX = 180;
const AXIS: uPlot.Axis = { stroke: '#9fb0c5', grid: { stroke: '#22324a', width: 1 }, ticks: { show: false } };
const NO_POINTS = { points: { show: false } };
const BAND_EDGE: uPlot.Series = { stroke: 'transparent', ...NO_POINTS };

/** The times; the band's two edges; the values so far and as forecast; and the quiet median. */
function dataOf(past: Sample[], ahead: Sample[], layer: Layer): uPlot.AlignedData {
  const all = [...past, ...ahead];
  const valueOf = (sample: Sample): number | null => {
    const [first = null, second] = layer.fields.map((field) => sample[field]);
    return first === null || second === undefined ? first : Math.hypot(first, second ?? 0);
  };
  const hasForecast = ahead.some((sample) => typeof valueOf(sample) === 'number');
  const ofVtec = (read: (sample: Sample) => number): (number | null)[] =>
    all.map((sample) => (layer.id === 'vtec' && !Number.isNaN(read(sample)) ? read(sample) : null));
  const edge = (sign: number): (number | null)[] =>
    ofVtec(({ vtecTecu, sigmaTecu }) => (vtecTecu ?? NaN) + sign * (sigmaTecu ?? NaN));
  return [
    all.map(({ epoch }) => Date.parse(epoch) / 1000),
    edge(1),
    edge(-1),
    all.map((sample, index) => (index < past.length ? valueOf(sample) : null)),
    all.map((sample, index) => (hasForecast && index >= past.length - 1 ? valueOf(sample) : null)),
    ofVtec(({ medianTecu }) => medianTecu ?? NaN),
  ];
}

function captionOf(layer: Layer, [, , , , ahead, median]: uPlot.AlignedData): string {
  const has = (series: ArrayLike<unknown>): boolean => Array.from(series).some((value) => value !== null);
  const ofVtec = has(median) ? ' Amber is the quiet median.' : ' The quiet median needs earlier days.';
  return [
    `${layer.label} in ${layer.unit}${layer.id === 'vtec' ? ' with its 1σ band' : ''}, against UTC.`,
    has(ahead) ? ' Dashes are the forecast.' : '',
    layer.id === 'vtec' ? ofVtec : '',
  ].join('');
}

/** The chosen layer at a point, over the day or the last days. */
export class SeriesPanel {
  private readonly box = byId('chart');
  private chart?: uPlot;
  private loaded?: { day: Day; place: Place; days: number; past: Sample[]; ahead: Sample[] };
  private plotted?: Layer;
  private epochS = 0;

  constructor() {
    new ResizeObserver(() => this.chart?.setSize({ width: this.box.clientWidth, height: HEIGHT_PX })).observe(this.box);
  }

  async show(day: Day, map: IonosphereMap, { place, layer, days }: View): Promise<void> {
    byId('series').hidden = !place;
    byId('series-hint').hidden = !!place;
    if (!place) return;
    const isInside = !!cellOf(map.grid, place.latDeg, place.lonDeg);
    const at = (values: number[]): number => (isInside ? valueAt(map.grid, values, place.latDeg, place.lonDeg) : NaN);
    const [value, sigmaTecu] = [at(valuesOf(map, layer)), at(fieldOf(map, 'sigmaTecu'))];
    const band = layer.id === 'vtec' && !Number.isNaN(sigmaTecu) ? ` ± ${sigmaTecu.toFixed(1)}` : '';
    byId('point').textContent =
      `${placeWords(place)}: ${Number.isNaN(value) ? 'no value' : `${value.toFixed(layer.decimals)}${band} ${layer.unit}`}`;
    this.epochS = Date.parse(map.epoch) / 1000;

    if (this.loaded?.day !== day || this.loaded.place !== place || this.loaded.days !== days) {
      const span = { fromMs: day.span.toMs - days * DAY_MS, toMs: day.span.toMs };
      const [past, ahead] = isInside
        ? await Promise.all([getHistory(map, span, place), getPointForecast(day.ahead, place)])
        : [[], []];
      this.loaded = { day, place, days, past, ahead };
    } else if (this.plotted === layer) {
      return this.chart?.redraw(false);
    }
    const data = dataOf(this.loaded.past, this.loaded.ahead, layer);
    const isEmpty = Array.from(data[3]).every((one) => one === null);
    this.plotted = layer;
    this.chart?.destroy();
    this.chart = isEmpty ? undefined : this.plot(data, layer);
    showNote(
      'series-note',
      !isInside ? 'This point is outside the maps.' : isEmpty ? 'This layer has no value here.' : '',
    );
    showNote('series-caption', isEmpty ? '' : captionOf(layer, data));
  }

  private plot(data: uPlot.AlignedData, layer: Layer): uPlot {
    const isLong = data[0][data[0].length - 1] - data[0][0] > (1.5 * DAY_MS) / 1000;
    const tickWords = (timeS: number): string =>
      isLong && timeS % 86_400 === 0 ? dateOf(timeS * 1000).slice(5) : clockOf(timeS * 1000);
    const options: uPlot.Options = {
      width: this.box.clientWidth,
      height: HEIGHT_PX,
      legend: { show: false },
      cursor: { show: false },
      tzDate: (timeS) => uPlot.tzDate(new Date(timeS * 1000), 'Etc/UTC'),
      axes: [
        { ...AXIS, size: 28, values: (_, timesS) => timesS.map(tickWords) },
        { ...AXIS, size: 42 },
      ],
      series: [
        {},
        BAND_EDGE,
        BAND_EDGE,
        // A lone value between gaps would draw no line.
        { stroke: '#5cc8ff', width: 2, points: { show: layer.hasGaps || data[0].length < 3, size: 3 } },
        { stroke: '#5cc8ff', width: 2, dash: [4, 4], ...NO_POINTS },
        { stroke: '#ffc24d', width: 1.5, ...NO_POINTS },
      ],
      bands: [{ series: [1, 2], fill: '#5cc8ff40' }],
      hooks: {
        draw: [
          (chart) => {
            chart.ctx.fillStyle = '#e8eef6';
            chart.ctx.fillRect(
              chart.valToPos(this.epochS, 'x', true),
              chart.bbox.top,
              devicePixelRatio,
              chart.bbox.height,
            );
          },
        ],
      },
    };
    return new uPlot(options, data, this.box);
  }
}
