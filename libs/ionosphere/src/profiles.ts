import { DAY_S, floorTo, HOUR_S, multiplesBetween, type Span, type System } from '@ionogrid/gnss';

export const PROFILE_NAMES = ['paper'] as const;
export type ProfileName = (typeof PROFILE_NAMES)[number];

/** Biases are estimated from windows of this length, which start at its multiples and do not overlap. */
export const BIAS_WINDOW_S = 2 * HOUR_S;

/** Which data a profile's maps and biases rest on. */
export interface Profile {
  systems: System[];
  cadenceMinutes: number;
  /** A map's window, around its epoch. */
  beforeS: number;
  afterS: number;
  /** One bias solution serves the maps from a multiple of this until the next. */
  biasPeriodS: number;
  /** The windows that make up a bias solution, around its time. */
  biasesBeforeS: number;
  biasesAfterS: number;
  /** The weight of a window that starts so long before the solution's time. */
  biasWeight(ageS: number): number;
}

/** The UTC day's own windows, with a little of the day before to steady a day that has few. */
const DAILY_BIASES = {
  biasPeriodS: DAY_S,
  biasesBeforeS: DAY_S,
  biasesAfterS: DAY_S,
  biasWeight: (ageS: number): number => (ageS > 0 ? 0.2 : 1),
};

export const PROFILES: Record<ProfileName, Profile> = {
  paper: { systems: ['G'], cadenceMinutes: 120, beforeS: HOUR_S, afterS: HOUR_S, ...DAILY_BIASES },
};

/** Windows are cut on GPS time at the epoch's clock reading, which is under one sample from the true instant. */
export function mapWindow(profile: Profile, epochUtcS: number): Span {
  return { fromS: epochUtcS - profile.beforeS, toS: epochUtcS + profile.afterS };
}

export function epochsTouchedBy(profile: Profile, cadenceS: number, data: Span): number[] {
  return multiplesBetween(data.fromS - profile.afterS + 1, data.toS + profile.beforeS - 1, cadenceS);
}

export function biasTimeOf(profile: Profile, epochUtcS: number): number {
  return floorTo(epochUtcS, profile.biasPeriodS);
}

export function epochsServedBy(profile: Profile, cadenceS: number, biasTimeS: number): number[] {
  return multiplesBetween(biasTimeS, biasTimeS + profile.biasPeriodS - 1, cadenceS);
}

export function biasSpan(profile: Profile, biasTimeS: number): Span {
  return { fromS: biasTimeS - profile.biasesBeforeS, toS: biasTimeS + profile.biasesAfterS };
}

export function biasTimesFedBy(profile: Profile, windowStartS: number): number[] {
  const firstS = windowStartS + BIAS_WINDOW_S - profile.biasesAfterS;
  return multiplesBetween(firstS, windowStartS + profile.biasesBeforeS, profile.biasPeriodS);
}
