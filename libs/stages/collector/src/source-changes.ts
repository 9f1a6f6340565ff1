import { hullOf, SLOT_S, type Span } from '@ionogrid/gnss';
import type { SourceChange } from '@ionogrid/pipeline';
import type { StationSlot } from '@ionogrid/store';

export interface NewData {
  slots?: StationSlot[];
  orbitTimesGpsS?: number[];
  biasSpans?: Span[];
}

/** The spans of a file's or a stream's new data, by which the planner tells whether it came too late. */
export function sourceChanges(
  location: string,
  { slots = [], orbitTimesGpsS = [], biasSpans = [] }: NewData,
): SourceChange[] {
  const spans: [SourceChange['data'], Span[]][] = [
    ['DCBs', biasSpans],
    ['orbits', orbitTimesGpsS.map((gpsS) => ({ fromS: gpsS, toS: gpsS + 1 }))],
    ['observations', slots.map(({ slotGpsS }) => ({ fromS: slotGpsS, toS: slotGpsS + SLOT_S }))],
  ];
  return spans
    .filter(([, own]) => own.length)
    .map(([data, own]) => ({ changed: 'source', location, data, ...hullOf(own) }));
}
