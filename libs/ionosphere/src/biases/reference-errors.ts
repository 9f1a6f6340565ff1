import { DAY_S, type PublishedBias, type SignalPair, type System } from '@ionogrid/gnss';

/* How far outside values are off, as measured between centres. The errors that products state are far smaller. */

const SATELLITE_SIGMA_NS: Record<System, number> = { G: 0.2, R: 0.3, E: 0.25, C: 0.7, J: 0.5 };
/** A GLONASS receiver's channels differ by this much, and so do BeiDou's two generations in one receiver. */
const STATION_SIGMA_NS: Record<System, number> = { G: 1, R: 4, E: 1.4, C: 4, J: 1.4 };
/** Two codes of one band share their ionosphere, so their difference is measured directly. */
const SAME_BAND_SIGMA_NS = 0.1;
const DRIFT_NS_PER_DAY = { satellite: 0.003, station: 0.02 };
const BROADCAST_SIGMA_NS: Record<System, number> = { G: 0.4, R: Infinity, E: 0.5, C: 0.6, J: 0.8 };
/** The TGD1 of BeiDou's two generations have datums that lie 4 to 5 ns apart. */
const BEIDOU_B3_SIGMA_NS = 2.2;
const STATION_STAND_IN_SIGMA_NS = 1.5;

export type OwnerKind = keyof typeof DRIFT_NS_PER_DAY;

export function isSameBand(codes: string): boolean {
  return codes[1] === codes[5];
}

/** Age runs to the far end of the product's span, so that a day's own value beats its month's mean. */
export function publishedVarianceNs2(bias: PublishedBias, kind: OwnerKind, utcS: number): number {
  if (isSameBand(bias.codes)) return SAME_BAND_SIGMA_NS ** 2;
  const ageDays = Math.max(utcS - bias.fromUtcS, bias.toUtcS - utcS) / DAY_S;
  const sigmaNs = (kind === 'satellite' ? SATELLITE_SIGMA_NS : STATION_SIGMA_NS)[bias.system];
  // It takes two observable-specific biases to make one difference.
  return (sigmaNs ** 2 + (DRIFT_NS_PER_DAY[kind] * ageDays) ** 2) * (bias.codes.includes('-') ? 1 : 0.5);
}

export function broadcastVarianceNs2(system: System, signals: SignalPair): number {
  return (system === 'C' && signals[5] === '6' ? BEIDOU_B3_SIGMA_NS : BROADCAST_SIGMA_NS[system]) ** 2;
}

/** For taking one code's bias as another's of the same band. A satellite's P code differs most from its civil ones. */
export function standInVarianceNs2(kind: OwnerKind, system: System, code: string, other: string): number {
  if (kind === 'station') return STATION_STAND_IN_SIGMA_NS ** 2;
  const hasPCode = 'GR'.includes(system) && [code, other].some((one) => 'WP'.includes(one[2]));
  return (hasPCode ? (code[1] === '1' ? 1.1 : 0.7) : 0.35) ** 2;
}
