import { DAY_S, floorTo, HOUR_S, MINUTE_S, multiplesBetween, type Span, type System, SYSTEMS } from '@ionogrid/gnss';

export const PROFILE_NAMES = ['final', 'realtime', 'paper'] as const;
export type ProfileName = (typeof PROFILE_NAMES)[number];

/** Biases are estimated from windows of this length, which start at its multiples and do not overlap. */
export const BIAS_WINDOW_S = 2 * HOUR_S;

/** How far a window of data reaches before and after its epoch. */
export interface Reach {
  beforeS: number;
  afterS: number;
}

/** Which data a profile's maps and biases rest on. Its own reach is a map's. */
export interface Profile extends Reach {
  systems: System[];
  cadenceMinutes: number;
  /** The layered model's reach, if the profile has one. */
  layered?: Reach;
  /** There is a bias solution for each multiple of the period. It serves one period of maps, from the lag on. */
  biasPeriodS: number;
  biasLagS: number;
  /** The windows that make up a bias solution, around its time. */
  biasesBeforeS: number;
  biasesAfterS: number;
  /** The weight of a window that starts so long before the solution's time. */
  biasWeight(ageS: number): number;
}

/** The UTC day's own windows, with a little of the day before to steady a day that has few. */
const DAILY_BIASES = {
  biasPeriodS: DAY_S,
  biasLagS: 0,
  biasesBeforeS: DAY_S,
  biasesAfterS: DAY_S,
  biasWeight: (ageS: number): number => (ageS > 0 ? 0.2 : 1),
};

/** Only windows that have ended. The lag lets a solution be ready before the first map that needs it. */
const TRAILING_BIASES = {
  biasPeriodS: BIAS_WINDOW_S,
  biasLagS: 10 * MINUTE_S,
  biasesBeforeS: 2 * DAY_S,
  biasesAfterS: 0,
  biasWeight: (ageS: number): number => Math.exp(-(ageS - BIAS_WINDOW_S) / DAY_S),
};

/** The times, around a map's epoch, at which the field has unknowns. They span the window. */
export const KNOTS_MINUTES = { final: [-60, 0, 60], realtime: [-120, -60, 0] };

function windowOver(knotsMinutes: number[]): Reach {
  return { beforeS: -knotsMinutes[0] * MINUTE_S, afterS: knotsMinutes[knotsMinutes.length - 1] * MINUTE_S };
}

export const PROFILES: Record<ProfileName, Profile> = {
  final: {
    systems: SYSTEMS,
    cadenceMinutes: 15,
    ...windowOver(KNOTS_MINUTES.final),
    ...DAILY_BIASES,
    layered: { beforeS: 2.5 * HOUR_S, afterS: 2.5 * HOUR_S },
  },
  realtime: {
    systems: SYSTEMS,
    cadenceMinutes: 5,
    ...windowOver(KNOTS_MINUTES.realtime),
    ...TRAILING_BIASES,
    layered: { beforeS: 4 * HOUR_S, afterS: 0 },
  },
  paper: { systems: ['G'], cadenceMinutes: 120, beforeS: HOUR_S, afterS: HOUR_S, ...DAILY_BIASES },
};

/** Windows are cut on GPS time at the epoch's clock reading, which is under one sample from the true instant. */
export function mapWindow(reach: Reach, epochUtcS: number): Span {
  return { fromS: epochUtcS - reach.beforeS, toS: epochUtcS + reach.afterS };
}

/** The epochs whose windows hold any of the data. */
export function spanTouchedBy(reach: Reach, data: Span): Span {
  return { fromS: data.fromS - reach.afterS + 1, toS: data.toS + reach.beforeS };
}

export function epochsTouchedBy(reach: Reach, cadenceS: number, data: Span): number[] {
  const { fromS, toS } = spanTouchedBy(reach, data);
  return multiplesBetween(fromS, toS - 1, cadenceS);
}

export function biasTimeOf(profile: Profile, epochUtcS: number): number {
  return floorTo(epochUtcS - profile.biasLagS, profile.biasPeriodS);
}

/** The epochs that a bias solution serves. */
export function spanServedBy(profile: Profile, biasTimeS: number): Span {
  return { fromS: biasTimeS + profile.biasLagS, toS: biasTimeS + profile.biasLagS + profile.biasPeriodS };
}

export function biasSpan(profile: Profile, biasTimeS: number): Span {
  return { fromS: biasTimeS - profile.biasesBeforeS, toS: biasTimeS + profile.biasesAfterS };
}

/** Where the steps lie that tell which of a solution's DCBs is an arc's, for data up to `toS`. A solution knows of none before its windows. */
export function stepSpan(profile: Profile, biasTimeS: number, toS: number): Span {
  return { fromS: biasSpan(profile, biasTimeS).fromS, toS };
}

export function biasTimesFedBy(profile: Profile, windowStartS: number): number[] {
  const firstS = windowStartS + BIAS_WINDOW_S - profile.biasesAfterS;
  return multiplesBetween(firstS, windowStartS + profile.biasesBeforeS, profile.biasPeriodS);
}
