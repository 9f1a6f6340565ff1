import { least, ticks } from 'd3-array';
import type { Frame } from './frame';
import type { LabelSpace } from './label-space';
import type { Surface } from './surface';
import { type Box, line, PAPER, pathThrough, type Point, text, textWidthPx } from './svg';

const SIZE_PX = 11;
const PX_PER_LEVEL = 75;
/** Rings of fewer points are too small to carry a label. */
const LEAST_LABELLED_POINTS = 12;
const LABEL_GROUND = '#27313d';

/** Labels go as near to the frame's rising diagonal as they can, so that they read as a row. */
function label(frame: Frame, ring: Point[], words: string, space: LabelSpace): string {
  const [width, height] = [textWidthPx(words, SIZE_PX) + 10, SIZE_PX + 8];
  const boxAt = ([x, y]: Point): Box => ({ x: x - width / 2, y: y - height / 2, width, height });
  const place = least(
    ring.filter((point) => space.isFree(boxAt(point))),
    ([x, y]) => Math.abs(x / frame.widthPx + y / frame.heightPx - 1),
  );
  if (!place) return '';
  space.take(boxAt(place));
  return text(words, place, { sizePx: SIZE_PX, anchor: 'middle', colour: PAPER, halo: LABEL_GROUND });
}

/** Contours at round levels that suit this map's own range, since a night's map spans little of a day's scale. */
export function drawContours(frame: Frame, surface: Surface, space: LabelSpace): { lines: string; labels: string } {
  const { minTecu, maxTecu } = surface;
  const levels = ticks(minTecu, Math.max(maxTecu, minTecu + 1), Math.max(frame.widthPx, frame.heightPx) / PX_PER_LEVEL)
    .filter((levelTecu) => levelTecu > minTecu && levelTecu < maxTecu)
    .map((levelTecu) => ({ levelTecu, rings: surface.ringsAt(levelTecu) }));
  const labels = levels.flatMap(({ levelTecu, rings }) =>
    rings
      .filter((ring) => ring.length >= LEAST_LABELLED_POINTS)
      .map((ring) => label(frame, ring, String(levelTecu), space)),
  );
  const path = levels.flatMap(({ rings }) => rings.map(pathThrough)).join('');
  return { lines: line(path, PAPER, 1, 0.7), labels: labels.join('') };
}
