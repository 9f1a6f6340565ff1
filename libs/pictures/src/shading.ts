import { range } from 'd3-array';
import { FULL, PIXEL_BYTES } from './canvas';
import { type ColourScale, SHADES, shadesOf } from './colour-scale';
import { FADE_STEPS, faded } from './fade';
import type { Frame } from './frame';
import { render } from './render';
import type { Surface } from './surface';
import { type Box, PAPER } from './svg';

/** A pixel for each shade at each step of fading. Every scale has the same shades. */
function paletteOf(): Uint32Array {
  const shades = shadesOf({ minTecu: 0, maxTecu: 1 });
  const colours = range(FADE_STEPS + 1).flatMap((step) => shades.map(({ colour }) => [...faded(colour, step), FULL]));
  return new Uint32Array(Uint8Array.from(colours.flat()).buffer);
}

let keptPalette: Uint32Array | undefined;

/** What lies under a map's coasts, from the bottom up. */
interface ShadingLayers {
  vtec: Surface;
  /** SVG of white lines. */
  lines: string;
  /** From 0 to 1, where all is grey. */
  doubt?: Surface;
  blanks: Box[];
}

/** The pixels of a frame. */
export function shadingOf(frame: Frame, scale: ColourScale, { vtec, lines, doubt, blanks }: ShadingLayers): Uint8Array {
  const { widthPx, heightPx } = frame;
  const linePixels = render(widthPx, heightPx, [lines]);
  const [palette, pixels] = [(keptPalette ??= paletteOf()), new Uint32Array(widthPx * heightPx)];
  const bytes = new Uint8Array(pixels.buffer);
  const [rowTecu, rowDoubt] = [new Float64Array(widthPx), new Float64Array(widthPx)];
  const lineGreys = range(FADE_STEPS + 1).map((step) => faded(PAPER, step)[0]);
  const shadesPerTecu = SHADES / (scale.maxTecu - scale.minTecu);
  for (let y = 0; y < heightPx; y++) {
    vtec.readRow(y, rowTecu);
    doubt?.readRow(y, rowDoubt);
    for (let x = 0; x < widthPx; x++) {
      const shade = Math.max(0, Math.min(Math.floor((rowTecu[x] - scale.minTecu) * shadesPerTecu), SHADES - 1));
      const step = Math.floor(rowDoubt[x] * FADE_STEPS + 0.5);
      const at = PIXEL_BYTES * (y * widthPx + x);
      pixels[y * widthPx + x] = palette[step * SHADES + shade];
      if (!linePixels[at + 3]) continue;
      for (let colour = at; colour < at + 3; colour++)
        bytes[colour] += Math.round(((lineGreys[step] - bytes[colour]) * linePixels[at + 3]) / FULL);
    }
  }
  for (const { x, y, width, height } of blanks) {
    for (let row = y; row < y + height; row++) pixels.fill(0xffffffff, row * widthPx + x, row * widthPx + x + width);
  }
  return bytes;
}
