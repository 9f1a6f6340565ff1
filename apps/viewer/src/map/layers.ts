import type { LayerName } from '@ionogrid/ionosphere/browser';
import { doubtOf } from '@ionogrid/pictures/browser';
import { extent, nice, quantile } from 'd3-array';
import {
  interpolateCividis,
  interpolateInferno,
  interpolateMagma,
  interpolateRdBu,
  interpolateViridis,
} from 'd3-scale-chromatic';
import type { IonosphereMap } from '../api';

export type Limits = [low: number, high: number];

export interface Layer {
  id: string;
  label: string;
  title: string;
  unit: string;
  decimals: number;
  /** Two fields are the parts of a vector, whose magnitude is drawn. */
  fields: LayerName[];
  colourAt: (share: number) => string;
  scale: 'free' | 'fromZero' | 'diverging';
  /** Keeps a quiet day's noise from filling the scale and looking like a storm. */
  leastSpan: number;
  /** Whether it comes from the fitted VTEC, and so is a guess where that is. */
  fades: boolean;
  /** Whether it has values only near the pierce points. */
  hasGaps?: boolean;
  whenAbsent: string;
}

export const LAYERS: Layer[] = [
  {
    id: 'vtec',
    label: 'VTEC',
    title: 'Vertical total electron content',
    unit: 'TECU',
    decimals: 1,
    fields: ['vtecTecu'],
    colourAt: interpolateViridis,
    scale: 'free',
    leastSpan: 2,
    fades: true,
    whenAbsent: 'This map has no VTEC.',
  },
  {
    id: 'sigma',
    label: 'Sigma',
    title: 'Uncertainty of VTEC (1σ)',
    unit: 'TECU',
    decimals: 2,
    fields: ['sigmaTecu'],
    colourAt: interpolateCividis,
    scale: 'fromZero',
    leastSpan: 1,
    fades: false,
    whenAbsent: 'This map has no uncertainty.',
  },
  {
    id: 'roti',
    label: 'ROTI',
    title: 'Rate of TEC index',
    unit: 'TECU/min',
    decimals: 2,
    fields: ['rotiTecuPerMin'],
    colourAt: interpolateInferno,
    scale: 'fromZero',
    leastSpan: 0.5,
    fades: false,
    hasGaps: true,
    whenAbsent: 'This map has no ROTI. It needs frequent observations in the five minutes before the map.',
  },
  {
    id: 'gradient',
    label: 'Gradient',
    title: 'Horizontal gradient of VTEC',
    unit: 'mTECU/km',
    decimals: 1,
    fields: ['northGradientMtecuPerKm', 'eastGradientMtecuPerKm'],
    colourAt: interpolateMagma,
    scale: 'fromZero',
    leastSpan: 5,
    fades: true,
    whenAbsent: 'This map has no gradient.',
  },
  {
    id: 'departure',
    label: 'Departure',
    title: 'Departure from the 15-day median',
    unit: 'TECU',
    decimals: 1,
    fields: ['departureTecu'],
    colourAt: (share) => interpolateRdBu(1 - share),
    scale: 'diverging',
    leastSpan: 4,
    fades: true,
    whenAbsent: 'This map has no departure. It needs maps of earlier days at the same time of day.',
  },
  {
    id: 'detrended',
    label: 'Detrended',
    title: 'Detrended TEC: travelling disturbances',
    unit: 'TECU',
    decimals: 2,
    fields: ['detrendedTecu'],
    colourAt: (share) => interpolateRdBu(1 - share),
    scale: 'diverging',
    leastSpan: 0.6,
    fades: false,
    hasGaps: true,
    whenAbsent: 'This map has no detrended TEC. It needs 25 minutes of an arc above 25°.',
  },
];

/** NaN where there is no value. */
export function fieldOf(map: IonosphereMap, field: LayerName): number[] {
  return map.layers[field]?.map((value) => value ?? NaN) ?? new Array(map.grid.rows * map.grid.columns).fill(NaN);
}

export function valuesOf(map: IonosphereMap, layer: Layer): number[] {
  const [first, second] = layer.fields.map((field) => fieldOf(map, field));
  return second ? first.map((value, node) => Math.hypot(value, second[node])) : first;
}

/** Without the grey corners, which are extrapolated and would otherwise often hold the peak. */
export function measuredOf(map: IonosphereMap, layer: Layer, values = valuesOf(map, layer)): number[] {
  const doubt = doubtIn(map);
  return values.filter((_, node) => layer.hasGaps || doubt[node] < 0.5);
}

/** Round limits that hold all these maps, but for the odd extreme node where nothing was measured. */
export function limitsOf(maps: IonosphereMap[], layer: Layer): Limits {
  const values = maps.flatMap((map) => valuesOf(map, layer));
  const measured = maps.flatMap((map) => measuredOf(map, layer));
  const [least = 0, most = 0] = extent(
    [quantile(values, 0.001), quantile(values, 0.999), ...extent(measured)].flatMap((value) => value ?? []),
  );
  if (layer.scale === 'diverging') {
    const [, reach] = nice(0, Math.max(-least, most, layer.leastSpan / 2), 3);
    return [-reach, reach];
  }
  const low = layer.scale === 'free' ? least : 0;
  return nice(low, Math.max(most, low + layer.leastSpan), 8);
}

/** From 0 where the map is measured, or has no value, to 1 where it is a guess. */
export function doubtIn(map: IonosphereMap): number[] {
  return Array.from(doubtOf(fieldOf(map, 'vtecTecu'), fieldOf(map, 'sigmaTecu')), (doubt) => doubt || 0);
}
