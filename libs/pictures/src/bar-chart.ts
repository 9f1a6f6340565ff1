import { max, nice, ticks } from 'd3-array';
import { Canvas } from './canvas';
import { area, boxPath, FAINT_INK, group, INK, line, text, textWidthPx } from './svg';

interface BarChart {
  title: string;
  caption: string;
  /** What the bars measure, with its unit. */
  axis: string;
  /** Up to four. */
  series: string[];
  /** A value for each series; NaN gets no bar. */
  rows: { label: string; values: number[] }[];
}

/** Okabe and Ito's blue, orange, green and purple, which stay apart with colour blindness. */
const COLOURS = ['#0072b2', '#e69f00', '#009e73', '#cc79a7'];
const LEFT_PX = 84;
const RIGHT_PX = 60;
const TOP_PX = 96;
const BELOW_PX = 56;
const PLOT_PX = 600;
const BAR_PX = 14;
const GAP_PX = 12;

function keyEndPx(series: string[]): number {
  return Math.ceil(series.reduce((sum, name) => sum + textWidthPx(name, 13) + 44, LEFT_PX));
}

function drawKey(series: string[]): string[] {
  return series.map((name, index) => {
    const x = keyEndPx(series.slice(0, index));
    const swatch = area(boxPath({ x, y: 70, width: BAR_PX, height: BAR_PX }), COLOURS[index]);
    return swatch + text(name, [x + BAR_PX + 6, 77], { sizePx: 13 });
  });
}

/** Level bars from zero, a group for each row, as a PNG. */
export function drawBarChart({ title, caption, axis, series, rows }: BarChart): Buffer {
  const [, top] = nice(0, max(rows.flatMap((row) => row.values)) || 1, 6);
  const xOf = (value: number): number => Math.round((PLOT_PX * value) / top);
  const rowPx = series.length * BAR_PX + GAP_PX;
  const heightPx = rows.length * rowPx;
  const rules = ticks(0, top, 6).map(
    (value) =>
      line(`M${xOf(value) + 0.5} 0v${heightPx + 4}`, INK, 1, value ? 0.15 : 1) +
      text(String(value), [xOf(value), heightPx + 16], { sizePx: 13, anchor: 'middle' }),
  );
  const bars = rows.flatMap(({ label, values }, row) => [
    text(label, [-8, (row + 0.5) * rowPx], { sizePx: 13, anchor: 'end' }),
    ...values.map((value, index) => {
      const y = row * rowPx + GAP_PX / 2 + index * BAR_PX;
      if (Number.isNaN(value)) return text('none', [6, y + BAR_PX / 2], { sizePx: 11, colour: FAINT_INK });
      const bar = area(boxPath({ x: 1, y, width: xOf(value), height: BAR_PX - 1 }), COLOURS[index]);
      return bar + text(value.toFixed(2), [xOf(value) + 6, y + BAR_PX / 2], { sizePx: 11 });
    }),
  ]);
  const axisLabel = text(axis, [PLOT_PX / 2, heightPx + 38], { sizePx: 14, anchor: 'middle' });
  const canvas = new Canvas(Math.max(LEFT_PX + PLOT_PX + RIGHT_PX, keyEndPx(series)), TOP_PX + heightPx + BELOW_PX);
  canvas.draw([
    text(title, [LEFT_PX, 25], { sizePx: 19 }),
    text(caption, [LEFT_PX, 49], { sizePx: 13, colour: FAINT_INK }),
    ...drawKey(series),
    group([LEFT_PX, TOP_PX], [...rules, ...bars, axisLabel]),
  ]);
  return canvas.png();
}
