import { min, range } from 'd3-array';
import { interpolateViridis } from 'd3-scale-chromatic';
import type { Frame } from './frame';
import { Surface } from './surface';
import { area, boxPath, element, FAINT_INK, INK, line, pathThrough, text, textWidthPx } from './svg';

const NEUTRAL = '#d4d4d4';
const MOST_OPACITY = 0.88;
const VEILS = 16;
/** Fading starts where sigma passes both this share of the value and this multiple of the map's best sigma. */
const SHARE_OF_VALUE = 0.1;
const MULTIPLE_OF_BEST = 1.5;
/** It is complete where sigma is this many times larger again. */
const FULL_FADE_FACTOR = 3;

const LEGEND_WORDS = `Grey is a guess: σ over ${100 * SHARE_OF_VALUE}% of the value and ${MULTIPLE_OF_BEST} × the map's best σ`;
const LEGEND_SIZE_PX = 12;
const SWATCH_PX = 64;
export const FADE_LEGEND_WIDTH_PX = SWATCH_PX + 8 + textWidthPx(LEGEND_WORDS, LEGEND_SIZE_PX);

/** For each node, from 0 where the map is measured to 1 where it is a guess. */
function doubtOf(vtecTecu: ArrayLike<number>, sigmaTecu: ArrayLike<number>): Float64Array {
  const sigmas = Float64Array.from(sigmaTecu);
  const bestTecu = min(sigmas) ?? 0;
  return sigmas.map((sigma, node) => {
    const startTecu = Math.max(SHARE_OF_VALUE * vtecTecu[node], MULTIPLE_OF_BEST * bestTecu);
    return Math.max(0, Math.min(Math.log(sigma / startTecu) / Math.log(FULL_FADE_FACTOR), 1));
  });
}

/** Veils lie on each other, so each is as opaque as brings their stack one even step further. */
function veil(path: string, index: number): string {
  const opacity = MOST_OPACITY / (VEILS - index * MOST_OPACITY);
  return element('g', { 'fill-opacity': opacity }, area(path, NEUTRAL));
}

export function drawFade(frame: Frame, vtecTecu: ArrayLike<number>, sigmaTecu: ArrayLike<number>): string {
  const doubt = new Surface(frame, doubtOf(vtecTecu, sigmaTecu));
  return range(VEILS)
    .map((index) =>
      veil(
        doubt
          .ringsAt((index + 0.5) / VEILS)
          .map(pathThrough)
          .join(''),
        index,
      ),
    )
    .join('');
}

/** One line, with the origin at its left middle. */
export function drawFadeLegend(): string {
  const from = (x: number): string => boxPath({ x, y: -6, width: SWATCH_PX - x, height: 12 });
  return [
    area(from(0), interpolateViridis(0.5)),
    ...range(VEILS).map((index) => veil(from(((index + 1) * SWATCH_PX) / (VEILS + 2)), index)),
    line(from(0), INK, 1),
    text(LEGEND_WORDS, [SWATCH_PX + 8, 0], { sizePx: LEGEND_SIZE_PX, colour: FAINT_INK }),
  ].join('');
}
