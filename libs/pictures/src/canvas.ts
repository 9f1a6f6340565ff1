import { LRUCache } from 'lru-cache';
import { PNG } from 'pngjs';
import { render } from './render';
import type { Point } from './svg';

/** A pixel is red, green, blue and opacity, a byte each. */
export const PIXEL_BYTES = 4;
export const FULL = 255;
/** PNG's filter that stores each pixel's difference from the one above. It suits smooth shading. */
const UP_FILTER = 2;

const keptDrawings = new LRUCache<string, Buffer>({ maxSize: 16e6, sizeCalculation: (pixels) => pixels.length });

/** A white page, built up from the bottom layer. Shading is given as pixels, as it takes far longer as SVG. */
export class Canvas {
  private readonly pixels: Buffer;

  constructor(
    private readonly widthPx: number,
    private readonly heightPx: number,
  ) {
    this.pixels = Buffer.alloc(PIXEL_BYTES * widthPx * heightPx, FULL);
  }

  /** Copies in a rectangle of pixels that is `widthPx` wide. */
  paste(pixels: Uint8Array, widthPx: number, [left, top]: Point): void {
    const rowBytes = PIXEL_BYTES * widthPx;
    for (let row = 0; row * rowBytes < pixels.length; row++) {
      const at = PIXEL_BYTES * ((top + row) * this.widthPx + left);
      this.pixels.set(pixels.subarray(row * rowBytes, (row + 1) * rowBytes), at);
    }
  }

  draw(svg: string[]): void {
    this.cover(render(this.widthPx, this.heightPx, svg));
  }

  /** For what the next pictures will have too, such as coasts and axes. It is rendered only once. */
  drawRecurring(svg: string[]): void {
    const key = [this.widthPx, this.heightPx, ...svg].join(' ');
    const pixels = keptDrawings.get(key) ?? render(this.widthPx, this.heightPx, svg);
    keptDrawings.set(key, pixels);
    this.cover(pixels);
  }

  png(): Buffer {
    const image = { width: this.widthPx, height: this.heightPx, data: this.pixels };
    return PNG.sync.write(image as PNG, { filterType: UP_FILTER });
  }

  /** Porter and Duff's "over". The colours of `above` are already multiplied by their opacity. */
  private cover(above: Buffer): void {
    const { pixels } = this;
    const words = new Uint32Array(above.buffer, above.byteOffset, above.length / PIXEL_BYTES);
    for (let pixel = 0; pixel < words.length; pixel++) {
      if (!words[pixel]) continue;
      const at = PIXEL_BYTES * pixel;
      const opacity = above[at + 3];
      for (let colour = at; colour < at + 3; colour++)
        pixels[colour] = above[colour] + Math.round(pixels[colour] * (1 - opacity / FULL));
    }
  }
}
