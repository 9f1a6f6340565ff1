import type { Span } from '@ionogrid/gnss';
import type { Product, ServedSpan, StationSlot } from '@ionogrid/store';
import type { GrownSlot, Job, Model } from '../jobs/job-kinds';
import type { ReplayDay } from './replay-rules';
import type { Input, ResultName } from './results';

/** A range with no end runs to this. */
export const END_OF_TIME_S = Date.UTC(9999, 0) / 1000;

/** What can change about one station's hour. */
export type SlotPart =
  /** Its samples, or which of them are in use. */
  | 'observations'
  /** The GLONASS channels that it takes from the orbits. */
  | 'channels'
  /** The arcs that run on into the next hour. */
  | 'open-arcs'
  | 'arcs'
  /** The satellites' paths, as it sees them. */
  | 'geometry'
  /** It has become the station's newest. */
  | 'newest'
  /** Where its blocks are from. */
  | 'place';

/** A stretch of one of a product's inputs. */
export interface InputChange extends Span {
  changed: 'input';
  product: Product;
  input: Input;
  /** The times of results that exist, or may be under way. */
  known?: Partial<Record<ResultName, number[]>>;
}

/** New data of a file or a stream. It causes no job of itself: the planner tells whether it came too late. */
export interface SourceChange extends Span {
  changed: 'source';
  location: string;
  data: 'observations' | 'orbits' | 'DCBs';
}

/** What a stage or an operator has changed. */
export type Change =
  | ({ changed: SlotPart; dueUtcS?: number } & GrownSlot)
  | { changed: 'orbits'; timesGpsS: number[] }
  /** A streamed record covers a part of an hour for which its satellite had no orbit. */
  | { changed: 'orbit-gap'; slotGpsS: number }
  | { changed: 'sky'; slotGpsS: number }
  | ({ changed: 'pierce-points' } & Span)
  | { changed: 'published-biases'; served: ServedSpan[] }
  | { changed: 'bias-solution'; model: Model; product: Product; fromS: number }
  | InputChange
  | SourceChange
  | { changed: 'station-settings'; station: string }
  /** Whether a source's data is in use. */
  | { changed: 'source-use'; source: number }
  /** Whether a station's range is in use, or where the station stood in it. `ids` are all one station's. */
  | ({ changed: 'station-range'; ids: string[] } & Span)
  /** A day's dropped observations are all there again. */
  | ({ changed: 'restored-day'; product: Product } & Span)
  | ReplayDay;

/** What a job leaves: its changes, and any parts into which it has split its own work. */
export type Outcome = (Change | Job)[];

export function changesOf(changed: SlotPart, slots: StationSlot[]): Change[] {
  return slots.map(({ station, slotGpsS }) => ({ changed, station, slotGpsS }));
}

export function positionChange(station: string): Change {
  return { changed: 'station-range', ids: [station], fromS: 0, toS: END_OF_TIME_S };
}

/** Of a map that was solved, revised or withdrawn. */
export function mapChange(product: Product, epochUtcS: number): InputChange {
  return {
    changed: 'input',
    product,
    input: 'map',
    fromS: epochUtcS,
    toS: epochUtcS + 1,
    known: { 'layered-model': [epochUtcS] },
  };
}
