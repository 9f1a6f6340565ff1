import { ticks } from 'd3-array';
import { type ColourScale, shadesOf } from './colour-scale';
import { area, boxPath, group, INK, line, text } from './svg';

const WIDTH_PX = 18;
const PX_PER_TICK = 55;

/** An upright bar with its origin at the top left, and its ticks and units on the right. */
export function drawColourBar(scale: ColourScale, heightPx: number): string {
  const yOf = (tecu: number): number =>
    Math.round((heightPx * (scale.maxTecu - tecu)) / (scale.maxTecu - scale.minTecu));
  const shades = shadesOf(scale).map(({ fromTecu, colour }) =>
    area(boxPath({ x: 0, y: 0, width: WIDTH_PX, height: yOf(fromTecu) }), colour),
  );
  const marks = ticks(scale.minTecu, scale.maxTecu, Math.min(10, heightPx / PX_PER_TICK)).map(
    (tecu) =>
      line(`M${WIDTH_PX} ${yOf(tecu) + 0.5}h5`, INK, 1) + text(String(tecu), [WIDTH_PX + 9, yOf(tecu)], { sizePx: 13 }),
  );
  const border = line(boxPath({ x: 0.5, y: 0.5, width: WIDTH_PX, height: heightPx }), INK, 1);
  const units = `<g transform="rotate(-90)">${text('VTEC (TECU)', [0, 0], { sizePx: 14, anchor: 'middle' })}</g>`;
  return [...shades, border, ...marks, group([WIDTH_PX + 50, heightPx / 2], [units])].join('');
}
