import type { ArchiveFile } from '@ionogrid/archives';
import type { Span } from '@ionogrid/gnss';
import type { StationSlot } from '@ionogrid/store';
import type { Stage } from './stages';

export const MODELS = ['map', 'layered'] as const;
export type Model = (typeof MODELS)[number];

/** The map's DCBs and the layered model's take one path, under kinds of their own, which rank differently. */
export const BIAS_JOBS = {
  map: { reduce: 'reduce-window', solve: 'solve-biases', announce: 'plan-maps' },
  layered: { reduce: 'reduce-layered-window', solve: 'solve-layered-biases', announce: 'plan-models' },
} as const;
type BiasJobs = (typeof BIAS_JOBS)[Model];

export interface GrownSlot extends StationSlot {
  /** Set if only the slot's tail has changed, which starts then. */
  tailFromS?: number;
}

/** Every job, in the order that data passes through them. A job carries keys, never data. Jobs are stored, so their kinds keep their names. */
export type Job =
  | ({ kind: 'backfill'; station?: string } & Span)
  | { kind: 'collect'; path: string; host?: string; dateUtcS?: number; station?: string }
  | { kind: 'fetch'; file: ArchiveFile; replayTry?: number; dueUtcS?: number }
  | { kind: 'rework-source'; source: number }
  | ({ kind: 'rework-range'; ids: string[] } & Span)
  | { kind: 'chart-sky'; slotGpsS: number }
  | { kind: 'announce-sky'; slotGpsS: number }
  | ({ kind: 'level'; dueUtcS?: number } & GrownSlot)
  | ({ kind: 'locate' } & GrownSlot)
  /** Without a slot it follows a change of settings, or is from release 0.2.0. */
  | { kind: 'identify'; shortName: string; slotGpsS?: number }
  | ({ kind: 'plan'; slotGpsS: number } & Span)
  | { kind: 'restore-day'; dayUtcS: number }
  | { kind: BiasJobs['reduce']; product: number; startS: number }
  | { kind: BiasJobs['solve']; product: number; fromS: number }
  | { kind: BiasJobs['announce']; product: number; fromS: number }
  | { kind: 'solve-map'; product: number; epochUtcS: number; isRetired?: true }
  | { kind: 'restore-map'; product: number; epochUtcS: number; revision: number }
  | { kind: 'publish-day'; product: number; dayUtcS: number }
  | { kind: 'draw-map'; product: number; epochUtcS: number; scaleTecu: [number, number] }
  | { kind: 'plan-layers'; product: number; epochUtcS: number }
  | { kind: 'solve-tile'; product: number; epochUtcS: number; tile: number }
  | { kind: 'replay-day'; replay: number; dayUtcS: number };

export type JobKind = Job['kind'];
export type JobOf<Kind extends JobKind> = Job & { kind: Kind };

interface Kind {
  stage: Stage;
  /** A job waits for those of lower ranks. Ranks are stored with the jobs, so a number must keep its meaning. */
  rank: number;
  /** Small and many, so they run in bundles. */
  isBundled?: true;
  /** Work on the layered model, which yields to the maps in the queue. */
  isLayered?: true;
}

export const KINDS: Record<JobKind, Kind> = {
  backfill: { stage: 'collector', rank: 0 },
  'rework-source': { stage: 'collector', rank: 0 },
  'rework-range': { stage: 'collector', rank: 0 },
  collect: { stage: 'collector', rank: 1 },
  'chart-sky': { stage: 'ipp-calculator', rank: 3, isBundled: true },
  'announce-sky': { stage: 'ipp-calculator', rank: 4, isBundled: true },
  level: { stage: 'leveler', rank: 5, isBundled: true },
  locate: { stage: 'ipp-calculator', rank: 6, isBundled: true },
  identify: { stage: 'ipp-calculator', rank: 7, isBundled: true },
  plan: { stage: 'grid-solver', rank: 7, isBundled: true },
  'restore-day': { stage: 'grid-solver', rank: 7 },
  'reduce-window': { stage: 'grid-solver', rank: 8 },
  'solve-biases': { stage: 'grid-solver', rank: 9 },
  'plan-maps': { stage: 'grid-solver', rank: 9, isBundled: true },
  'solve-map': { stage: 'grid-solver', rank: 10 },
  'restore-map': { stage: 'grid-solver', rank: 10 },
  'publish-day': { stage: 'publisher', rank: 11 },
  'draw-map': { stage: 'publisher', rank: 12 },
  'reduce-layered-window': { stage: 'grid-solver', rank: 13, isLayered: true },
  'solve-layered-biases': { stage: 'grid-solver', rank: 14, isLayered: true },
  'plan-models': { stage: 'grid-solver', rank: 14, isLayered: true, isBundled: true },
  'plan-layers': { stage: 'grid-solver', rank: 15, isLayered: true, isBundled: true },
  'solve-tile': { stage: 'grid-solver', rank: 16, isLayered: true },
  // An archive may be slow, so only a replay's next day waits for its files.
  fetch: { stage: 'collector', rank: 16 },
  'replay-day': { stage: 'collector', rank: 17 },
};

export function modelOf(kind: JobKind): Model {
  return KINDS[kind].isLayered ? 'layered' : 'map';
}

export const BUNDLED_KINDS = Object.keys(KINDS).filter((kind) => KINDS[kind as JobKind].isBundled);
