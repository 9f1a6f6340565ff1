import { ORBIT_REACH_S, type Span, widenedBy } from '@ionogrid/gnss';
import type { Delivery, StoredSource } from '@ionogrid/store';

/** What a file gave, by its reports. They outlast its data. DCBs are left out, as retention keeps those. */
export function reportedDeliveriesOf({ location, reports }: StoredSource): Delivery[] {
  return reports.flatMap(({ kind, station, records, firstGpsS, lastGpsS }): Delivery[] => {
    if (firstGpsS === undefined || lastGpsS === undefined || kind === 'biases' || kind === 'ionex') return [];
    const span = { fromS: firstGpsS, toS: lastGpsS + 1 };
    return [
      ...(station ? [deliveryOfRange(station, span)] : []),
      ...(records ? [{ location, kind: 'orbits' as const, station: null, ...widenedBy(span, ORBIT_REACH_S) }] : []),
    ];
  });
}

export function deliveryOfRange(station: string, { fromS, toS }: Span): Delivery {
  return { location: station, kind: 'observations', station, fromS, toS };
}
