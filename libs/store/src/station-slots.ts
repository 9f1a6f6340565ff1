import { isoTime } from '@ionogrid/gnss';
import { type RawBuilder, sql } from 'kysely';
import { secondsOf } from './sql-values';

export interface StationSlot {
  station: string;
  slotGpsS: number;
}

/** The condition that a row is one of these. The lists let PostgreSQL skip the other days, and use the key. */
export function isAmong(slots: StationSlot[]): RawBuilder<unknown> {
  const [times, stations] = [slots.map(({ slotGpsS }) => isoTime(slotGpsS)), slots.map(({ station }) => station)];
  const isListed = sql`slot = ANY(${times}::timestamptz[]) AND station = ANY(${stations}::text[])`;
  if (new Set(times).size === 1 || new Set(stations).size === 1) return isListed;
  return sql`${isListed} AND (slot, station) IN (SELECT * FROM unnest(${times}::timestamptz[], ${stations}::text[]))`;
}

/** The columns that `rowsOfEach` goes by. */
export const STATION_SLOT = sql`station, ${secondsOf('slot')} AS "slotGpsS"`;

/** For each slot, its rows. */
export function rowsOfEach<Row extends StationSlot>(slots: StationSlot[], rows: Row[]): Row[][] {
  return slots.map(({ station, slotGpsS }) =>
    rows.filter((row) => row.station === station && row.slotGpsS === slotGpsS),
  );
}
