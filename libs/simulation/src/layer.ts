import {
  type LatLon,
  type LookAngles,
  multiplesBetween,
  piercePoint,
  SHELL_HEIGHT_M,
  thinShellObliquity,
} from '@ionogrid/gnss';
import type { VtecField } from './ionosphere';

export type Layer = 'thin' | 'thick' | 'varying';

/** The electrons that signals cross. */
export interface Medium {
  vtecTecu: VtecField;
  slantTecu(utcS: number, site: LatLon, look: LookAngles): number;
}

const PEAK_HEIGHT_M = 350_000;
const SCALE_HEIGHT_M = 50_000;
/** How fast the scale height grows above the peak, which gives the topside its long tail. */
const SCALE_HEIGHT_SLOPE = 0.18;
const THICK_SHELLS = 6;

/** An α-Chapman layer, so many scale heights above its peak: exp((1 − z − e⁻ᶻ) / 2), where z = ∫ dh / H from the peak. */
export function chapman(above: number): number {
  const z = above < 0 ? above : Math.log(1 + SCALE_HEIGHT_SLOPE * above) / SCALE_HEIGHT_SLOPE;
  return Math.exp((1 - z - Math.exp(-z)) / 2);
}

function relativeDensity(heightM: number): number {
  return chapman((heightM - PEAK_HEIGHT_M) / SCALE_HEIGHT_M);
}

/** The mean heights of slices of the profile that hold equal content. */
function sliceHeightsM(count: number): number[] {
  const heightsM = multiplesBetween(100_000, 5_000_000, 1000);
  const total = heightsM.reduce((sum, heightM) => sum + relativeDensity(heightM), 0);
  const slices = Array.from({ length: count }, () => ({ content: 0, momentM: 0 }));
  let below = 0;
  for (const heightM of heightsM) {
    const density = relativeDensity(heightM);
    const slice = slices[Math.floor((count * below) / total)];
    slice.content += density;
    slice.momentM += density * heightM;
    below += density;
  }
  return slices.map(({ content, momentM }) => momentM / content);
}

const SHELL_HEIGHTS_M = { thin: [SHELL_HEIGHT_M], thick: sliceHeightsM(THICK_SHELLS) };

/** Each shell holds an equal share of the vertical TEC at the place where the ray crosses it. */
export function shellLayer(layer: keyof typeof SHELL_HEIGHTS_M, field: VtecField): Medium {
  return {
    vtecTecu: field,
    slantTecu(utcS, site, look) {
      let sumTecu = 0;
      for (const heightM of SHELL_HEIGHTS_M[layer]) {
        const { latDeg, lonDeg } = piercePoint(site, look, heightM);
        sumTecu += field(utcS, latDeg, lonDeg) * thinShellObliquity(look.elevationRad, heightM);
      }
      return sumTecu / SHELL_HEIGHTS_M[layer].length;
    },
  };
}
