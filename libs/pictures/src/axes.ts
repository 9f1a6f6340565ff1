import { latitudeWords, longitudeWords } from '@ionogrid/gnss';
import type { Frame } from './frame';
import { ticksDeg } from './graticule';
import { boxPath, INK, line, text } from './svg';

const STEPS_DEG = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 20, 30, 45, 60, 90, 180];
const TICK_PX = 5;
const SIZE_PX = 13;

/** The border, with latitudes on its left and longitudes below. */
export function drawAxes(frame: Frame): string {
  const { grid, widthPx, heightPx } = frame;
  const latitudes = ticksDeg(grid.southDeg, frame.latSpanDeg, STEPS_DEG, 55 / heightPx).map((latDeg) => {
    const y = Math.round(frame.yOf(latDeg));
    const label = text(latitudeWords(latDeg), [-TICK_PX - 4, y], { sizePx: SIZE_PX, anchor: 'end' });
    return line(`M0 ${y + 0.5}h${-TICK_PX}`, INK, 1) + label;
  });
  const longitudes = ticksDeg(grid.westDeg, frame.lonSpanDeg, STEPS_DEG, 68 / widthPx).map((lonDeg) => {
    const x = Math.round(frame.xOf(lonDeg));
    const words = longitudeWords(lonDeg);
    const label = text(words, [x, heightPx + TICK_PX + 11], { sizePx: SIZE_PX, anchor: 'middle' });
    return line(`M${x + 0.5} ${heightPx}v${TICK_PX}`, INK, 1) + label;
  });
  const border = line(boxPath({ x: 0, y: 0, width: widthPx, height: heightPx }), INK, 2);
  return [border, ...latitudes, ...longitudes].join('');
}
