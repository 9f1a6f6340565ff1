import { isoTime, MINUTE_S, shortTime } from '@ionogrid/gnss';
import { Canvas } from './canvas';
import { drawColourBar } from './colour-bar';
import type { ColourScale } from './colour-scale';
import { drawFadeLegend, FADE_LEGEND_WIDTH_PX } from './fade';
import { type Frame, frameWithin } from './frame';
import { drawPanel, type MapPicture } from './panel';
import { FAINT_INK, group, type Point, text, textWidthPx } from './svg';

export interface PictureStyle {
  scale: ColourScale;
  /** A line of plain text, as `paper profile, simulated data`. */
  caption: string;
}

const TITLE = 'Vertical total electron content';
const TITLE_SIZE_PX = 19;
const CAPTION_SIZE_PX = 13;
const TIME_SIZE_PX = 15;
const MOST_MAPS = 6;

/** The room around each frame for its axes and its time, and around the frames for the heading and the bar. */
const AXIS_LEFT_PX = 72;
const AXIS_BELOW_PX = 36;
const TIME_ABOVE_PX = 30;
const HEADING_PX = 62;
const LEGEND_PX = 26;
const BAR_GAP_PX = 30;
const BAR_PX = 92;
const LONGEST_BAR_PX = 640;
const WIDEST_HEADING_PX = 900;

function timeLabel(utcS: number): string {
  return `${utcS % MINUTE_S ? isoTime(utcS).slice(0, -1).replace('T', ' ') : shortTime(utcS)} UTC`;
}

function drawPage(maps: MapPicture[], frames: Frame[], columns: number, { scale, caption }: PictureStyle): Buffer {
  const timesPx = maps.map(({ utcS }) => Math.ceil(textWidthPx(timeLabel(utcS), TIME_SIZE_PX)));
  const cellWidthPx = AXIS_LEFT_PX + Math.max(...frames.map((frame) => frame.widthPx), ...timesPx);
  const cellHeightPx = TIME_ABOVE_PX + Math.max(...frames.map((frame) => frame.heightPx)) + AXIS_BELOW_PX;
  const panels = maps.map((map, index) => drawPanel(frames[index], map, scale));
  const originOf = (index: number): Point => [
    (index % columns) * cellWidthPx + AXIS_LEFT_PX,
    HEADING_PX + Math.floor(index / columns) * cellHeightPx + TIME_ABOVE_PX,
  ];
  const inPlace = (layers: string[]): string[] => layers.map((layer, index) => group(originOf(index), [layer]));

  const heightPx = HEADING_PX + Math.ceil(maps.length / columns) * cellHeightPx;
  const framesHeightPx = heightPx - HEADING_PX - TIME_ABOVE_PX - AXIS_BELOW_PX;
  const barHeightPx = Math.min(framesHeightPx, LONGEST_BAR_PX);
  const barX = columns * cellWidthPx + BAR_GAP_PX;
  const barY = HEADING_PX + TIME_ABOVE_PX + Math.round((framesHeightPx - barHeightPx) / 2);
  const headingPx = Math.max(textWidthPx(TITLE, TITLE_SIZE_PX), textWidthPx(caption, CAPTION_SIZE_PX));
  const isFaded = maps.some((map) => map.sigmaTecu);
  const widthPx = Math.max(
    isFaded ? AXIS_LEFT_PX + Math.ceil(FADE_LEGEND_WIDTH_PX) : 0,
    barX + BAR_PX,
    AXIS_LEFT_PX + Math.min(Math.ceil(headingPx), WIDEST_HEADING_PX) + BAR_GAP_PX,
  );
  const canvas = new Canvas(widthPx, heightPx + (isFaded ? LEGEND_PX : 0));
  panels.forEach(({ shading }, index) => canvas.paste(shading, frames[index].widthPx, originOf(index)));
  canvas.drawRecurring([
    text(TITLE, [AXIS_LEFT_PX, 25], { sizePx: TITLE_SIZE_PX }),
    ...inPlace(panels.map((panel) => panel.outlines)),
    isFaded ? group([AXIS_LEFT_PX, heightPx + 8], [drawFadeLegend()]) : '',
    group([barX, barY], [drawColourBar(scale, barHeightPx)]),
  ]);
  canvas.draw([
    text(caption, [AXIS_LEFT_PX, 49], { sizePx: CAPTION_SIZE_PX, colour: FAINT_INK }),
    ...inPlace(maps.map(({ utcS }) => text(timeLabel(utcS), [0, -15], { sizePx: TIME_SIZE_PX }))),
    ...inPlace(panels.map((panel) => panel.labels)),
  ]);
  return canvas.png();
}

/** One map, as a PNG. */
export function drawMap(map: MapPicture, style: PictureStyle): Buffer {
  return drawPage([map], [frameWithin(map.grid, 800, 600)], 1, style);
}

/** One to six maps in reading order with one colour bar, as a PNG. */
export function drawSheet(maps: MapPicture[], style: PictureStyle): Buffer {
  if (maps.length < 1 || maps.length > MOST_MAPS) {
    throw new RangeError(`A sheet holds 1 to ${MOST_MAPS} maps, not ${maps.length}.`);
  }
  const frames = maps.map((map) => frameWithin(map.grid, 600, 420));
  const isWide = frames[0].widthPx > 1.3 * frames[0].heightPx;
  return drawPage(maps, frames, Math.min(maps.length, isWide || maps.length === 4 ? 2 : 3), style);
}
