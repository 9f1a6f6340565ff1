import { cellOf, interpolate } from '@ionogrid/gnss';
import uPlot from 'uplot';
import { getSeries, type IonosphereMap, type Place, type Sample } from './api';
import type { Day } from './day';
import { byId, showNote } from './dom';
import { fieldOf } from './layers';
import { clockOf, placeWords } from './words';

const HEIGHT_PX = 180;
const AXIS: uPlot.Axis = { stroke: '#9fb0c5', grid: { stroke: '#22324a', width: 1 }, ticks: { show: false } };
const BAND_EDGE: uPlot.Series = { stroke: 'transparent', points: { show: false } };

function dataOf(samples: Sample[]): uPlot.AlignedData {
  const edge = (sign: number): (number | null)[] =>
    samples.map(({ vtecTecu, sigmaTecu }) =>
      vtecTecu === null || sigmaTecu === null ? null : vtecTecu + sign * sigmaTecu,
    );
  return [samples.map(({ epoch }) => Date.parse(epoch) / 1000), edge(1), edge(-1), samples.map((one) => one.vtecTecu)];
}

/** A point's VTEC over the day, in a band of one sigma. */
export class SeriesPanel {
  private readonly box = byId('chart');
  private chart?: uPlot;
  private loaded?: { day: Day; place: Place };
  private epochS = 0;

  constructor() {
    new ResizeObserver(() => this.chart?.setSize({ width: this.box.clientWidth, height: HEIGHT_PX })).observe(this.box);
  }

  async show(day: Day, map: IonosphereMap, place?: Place): Promise<void> {
    byId('series').hidden = !place;
    byId('series-hint').hidden = !!place;
    if (!place) return;
    const [vtecTecu, sigmaTecu] = (['vtecTecu', 'sigmaTecu'] as const).map((field) =>
      interpolate(map.grid, fieldOf(map, field), place.latDeg, place.lonDeg),
    );
    const band = Number.isNaN(sigmaTecu) ? '' : ` ± ${sigmaTecu.toFixed(1)}`;
    byId('point').textContent =
      `${placeWords(place)}: ${Number.isNaN(vtecTecu) ? 'no value' : `${vtecTecu.toFixed(1)}${band} TECU`}`;
    this.epochS = Date.parse(map.epoch) / 1000;
    if (this.loaded?.day === day && this.loaded.place === place) return this.chart?.redraw(false);

    const samples = cellOf(map.grid, place.latDeg, place.lonDeg) ? await getSeries(map, day.span, place) : [];
    this.loaded = { day, place };
    this.chart?.destroy();
    this.chart = samples.length ? this.plot(samples) : undefined;
    showNote('series-note', samples.length ? '' : 'This point is outside the maps.');
  }

  private plot(samples: Sample[]): uPlot {
    const options: uPlot.Options = {
      width: this.box.clientWidth,
      height: HEIGHT_PX,
      legend: { show: false },
      cursor: { show: false },
      tzDate: (timeS) => uPlot.tzDate(new Date(timeS * 1000), 'Etc/UTC'),
      axes: [
        { ...AXIS, size: 28, values: (_, timesS) => timesS.map((timeS) => clockOf(timeS * 1000)) },
        { ...AXIS, size: 36 },
      ],
      series: [{}, BAND_EDGE, BAND_EDGE, { stroke: '#5cc8ff', width: 2, points: { show: samples.length < 3 } }],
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
    return new uPlot(options, dataOf(samples), this.box);
  }
}
