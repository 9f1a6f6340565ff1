export const INK = '#1b1f24';
export const FAINT_INK = '#57606a';
export const PAPER = '#ffffff';

/** Pixels to the right and down. */
export type Point = [x: number, y: number];

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

type Attributes = Record<string, string | number>;

export function element(name: string, attributes: Attributes, content = ''): string {
  const pairs = Object.entries(attributes).map(([key, value]) => ` ${key}="${value}"`);
  return `<${name}${pairs.join('')}>${content}</${name}>`;
}

export function group([x, y]: Point, content: string[]): string {
  return element('g', { transform: `translate(${x} ${y})` }, content.join(''));
}

/** XML has no way to write control characters, so they become spaces. */
function escapeText(words: string): string {
  return words.replace(/[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu, ' ').replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

interface Lettering {
  sizePx: number;
  anchor?: 'start' | 'middle' | 'end';
  colour?: string;
  /** The colour of an outline that lifts the letters off the map. */
  halo?: string;
}

/** `y` is the middle of the capitals. */
export function text(
  words: string,
  [x, y]: Point,
  { sizePx, anchor = 'start', colour = INK, halo }: Lettering,
): string {
  const place = { x: Math.round(x), y: Math.round(y + 0.36 * sizePx), 'text-anchor': anchor };
  const outline: Attributes = halo ? { stroke: halo, 'stroke-width': 2.6, 'paint-order': 'stroke' } : {};
  return element('text', { ...place, 'font-size': sizePx, fill: colour, ...outline }, escapeText(words));
}

/** An estimate from DejaVu Sans's mean advances. */
export function textWidthPx(words: string, sizePx: number): number {
  return [...words].reduce((ems, letter) => ems + (/[a-z .,]/.test(letter) ? 0.56 : 0.7), 0) * sizePx;
}

export function pathThrough(points: Point[]): string {
  return `M${points.map(([x, y]) => `${Math.round(x * 10) / 10} ${Math.round(y * 10) / 10}`).join(' ')}`;
}

export function line(path: string, colour: string, widthPx: number, opacity = 1): string {
  return element('path', { d: path, fill: 'none', stroke: colour, 'stroke-width': widthPx, 'stroke-opacity': opacity });
}

/** Without antialiasing, which is slow and leaves seams between areas that touch. */
export function area(path: string, colour: string): string {
  return element('path', { d: path, fill: colour, 'shape-rendering': 'crispEdges' });
}

export function boxPath({ x, y, width, height }: Box): string {
  return `M${x} ${y}h${width}v${height}h${-width}z`;
}
