import { DAY_S, floorTo, MINUTE_S, multiplesBetween, type Span } from '@ionogrid/gnss';
import { BIAS_WINDOW_S, biasTimeOf, biasTimesFedBy, epochsTouchedBy, PROFILES } from '@ionogrid/ionosphere';
import type { Product, WorkRequest } from '@ionogrid/store';
import { jobs } from './jobs';

export function cadenceSOf(product: Product): number {
  return product.settings.cadenceMinutes * MINUTE_S;
}

function spanOf(product: Product): Span {
  return product.span ?? { fromS: -Infinity, toS: Infinity };
}

export function solveMapsAt(product: Product, epochsUtcS: number[]): WorkRequest[] {
  const { fromS, toS } = spanOf(product);
  return epochsUtcS.filter((epoch) => epoch >= fromS && epoch < toS).map((epoch) => jobs.solveMap(product, epoch));
}

/** The bias solutions that a window enters, so far as they serve the product's span. */
export function solveBiasesFedBy(product: Product, windowStartS: number): WorkRequest[] {
  const [profile, { fromS, toS }] = [PROFILES[product.profile], spanOf(product)];
  return biasTimesFedBy(profile, windowStartS)
    .filter((timeS) => timeS >= biasTimeOf(profile, fromS) && timeS < toS)
    .map((timeS) => jobs.solveBiases(product, timeS));
}

/** The bias windows and maps of a product that rest directly on the pierce points of a span. */
export function workTouchedBy(product: Product, data: Span): WorkRequest[] {
  const windowStarts = multiplesBetween(floorTo(data.fromS, BIAS_WINDOW_S), data.toS - 1, BIAS_WINDOW_S);
  return [
    ...windowStarts.map((startS) => jobs.reduceWindow(product, startS)),
    ...solveMapsAt(product, epochsTouchedBy(PROFILES[product.profile], cadenceSOf(product), data)),
  ];
}

/** A midnight map ends one day's file and starts the next's. A run writes no file for such a map alone. */
export function publishDaysOf(product: Product, epochUtcS: number): WorkRequest[] {
  if (!product.output) return [];
  const { fromS, toS } = spanOf(product);
  const lastEpochS = toS - 1;
  return multiplesBetween(epochUtcS - DAY_S, epochUtcS, DAY_S)
    .filter((dayS) => dayS + DAY_S > fromS && (dayS < lastEpochS || fromS === lastEpochS))
    .map((dayS) => jobs.publishDay(product, dayS));
}
