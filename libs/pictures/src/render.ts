import type * as resvg from '@resvg/resvg-js';
import { createRequire } from 'node:module';
import { element } from './svg';

/** The renderer is a native library, which most processes never need. */
const requireAtRunTime = createRequire(__filename);

/** SVG as pixels, clear where nothing is drawn. Only the packaged font is used, so that every machine draws the same. */
export function render(widthPx: number, heightPx: number, content: string[]): Buffer {
  const root = { xmlns: 'http://www.w3.org/2000/svg', width: widthPx, height: heightPx, 'stroke-linejoin': 'bevel' };
  const { Resvg } = requireAtRunTime('@resvg/resvg-js') as typeof resvg;
  const fontFiles = [requireAtRunTime.resolve('dejavu-fonts-ttf/ttf/DejaVuSans.ttf')];
  const font = { loadSystemFonts: false, fontFiles, defaultFontFamily: 'DejaVu Sans' };
  return new Resvg(element('svg', root, content.join('')), { font }).render().pixels;
}
