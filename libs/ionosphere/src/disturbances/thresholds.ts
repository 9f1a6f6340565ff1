export const SEVERITIES = ['quiet', 'minor', 'moderate', 'severe'] as const;
export type Severity = (typeof SEVERITIES)[number];

/** The values of an index from which a map's level is minor, moderate and severe. */
export type Steps = [minor: number, moderate: number, severe: number];

export const USUAL_THRESHOLDS = {
  /** |log₁₀(VTEC / median)|. The first two are where Gulyaeva's W index becomes ±3 and ±4; the third is ours. */
  departure: [0.155, 0.301, 0.477],
  /** In TECU a minute; ours. */
  roti: [0.4, 1.5, 4],
  /** In mTECU a kilometre; ours. */
  gradient: [45, 100, 200],
  /** In TECU. The last two are those of ICAO's space weather advisories; the first is ours. */
  vtec: [100, 125, 175],
  /** A sudden increase on the sunlit rays, in TECU within four minutes; ours. */
  sudden: [1, 4, 12],
} satisfies Record<string, Steps>;

export type IndexName = keyof typeof USUAL_THRESHOLDS;
export type Thresholds = Record<IndexName, Steps>;
export const INDEX_NAMES = Object.keys(USUAL_THRESHOLDS) as IndexName[];

/** Maps whose `sudden` index is raised make events of their own, beside those of all other raised maps. */
export const EVENT_KINDS = ['general', 'sudden-increase'] as const;
export type EventKind = (typeof EVENT_KINDS)[number];
