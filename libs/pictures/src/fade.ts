import { range } from 'd3-array';
import { interpolateViridis } from 'd3-scale-chromatic';
import { MULTIPLE_OF_BEST, SHARE_OF_VALUE } from './doubt';
import { area, boxPath, FAINT_INK, INK, line, text, textWidthPx } from './svg';

const GREY = 0xd4;
const MOST_OPACITY = 0.88;
export const FADE_STEPS = 16;

const LEGEND_WORDS = `Grey is a guess: σ over ${100 * SHARE_OF_VALUE}% of the value and ${MULTIPLE_OF_BEST} × the map's best σ`;
const LEGEND_SIZE_PX = 12;
const SWATCH_PX = 64;
export const FADE_LEGEND_WIDTH_PX = SWATCH_PX + 8 + textWidthPx(LEGEND_WORDS, LEGEND_SIZE_PX);

/** The red, green and blue of a colour such as #21918c, so many steps of the way to grey. */
export function faded(colour: string, step: number): number[] {
  const opacity = (MOST_OPACITY * step) / FADE_STEPS;
  return [...Buffer.from(colour.slice(1), 'hex')].map((value) => Math.round(value + opacity * (GREY - value)));
}

/** One line, with the origin at its left middle. */
export function drawFadeLegend(): string {
  const from = (x: number): string => boxPath({ x, y: -6, width: SWATCH_PX - x, height: 12 });
  return [
    ...range(FADE_STEPS + 1).map((step) =>
      area(from((step * SWATCH_PX) / (FADE_STEPS + 2)), `rgb(${faded(interpolateViridis(0.5), step)})`),
    ),
    line(from(0), INK, 1),
    text(LEGEND_WORDS, [SWATCH_PX + 8, 0], { sizePx: LEGEND_SIZE_PX, colour: FAINT_INK }),
  ].join('');
}
