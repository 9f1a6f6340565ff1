import { range, tickStep } from 'd3-array';
import { interpolateViridis } from 'd3-scale-chromatic';

/** Plain data, so that a run can store its scale and draw every map with it. */
export interface ColourScale {
  minTecu: number;
  maxTecu: number;
}

/** Enough that neighbouring shades blend. */
export const SHADES = 128;
const LEAST_SPAN_TECU = 1;

/** A scale with round limits that holds the given range. */
export function colourScaleFor(minTecu: number, maxTecu: number): ColourScale {
  if (!Number.isFinite(maxTecu - minTecu)) return { minTecu: 0, maxTecu: LEAST_SPAN_TECU };
  const topTecu = Math.max(maxTecu, minTecu + LEAST_SPAN_TECU);
  const stepTecu = Math.max(1, tickStep(minTecu, topTecu, 10));
  return { minTecu: Math.floor(minTecu / stepTecu) * stepTecu, maxTecu: Math.ceil(topTecu / stepTecu) * stepTecu };
}

/** A colour, used from a value up to the next shade's. */
interface Shade {
  fromTecu: number;
  colour: string;
}

/** From the lowest up. Viridis is perceptually uniform, and reads in grey and with colour blindness. */
export function shadesOf({ minTecu, maxTecu }: ColourScale): Shade[] {
  return range(SHADES).map((index) => ({
    fromTecu: minTecu + ((maxTecu - minTecu) * index) / SHADES,
    colour: interpolateViridis((index + 0.5) / SHADES),
  }));
}
