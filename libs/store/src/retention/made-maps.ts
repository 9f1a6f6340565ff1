import { DAY_S, isoDate } from '@ionogrid/gnss';
import { type RawBuilder, sql } from 'kysely';
import type { RetentionGroup } from '../partitions';
import { secondsOf, within } from '../sql-values';

/** No map rests on data that is further from its epoch. */
export const LONGEST_REACH_S = 3 * DAY_S;

/** The value of `dropped_days.made` for a day: of the maps that are stored now, and of those that were dropped before. */
export function madeMaps(group: RetentionGroup, dayS: number): RawBuilder<unknown> {
  const marginS = group === 'maps' ? 0 : LONGEST_REACH_S;
  const near = { fromS: dayS - marginS, toS: dayS + DAY_S + marginS };
  return sql`(
    SELECT coalesce(jsonb_object_agg(product, span), '{}') FROM (
      SELECT product, jsonb_build_object('fromS', min(from_s), 'toS', max(to_s)) AS span FROM (
        SELECT product, ${secondsOf('epoch')} AS from_s, ${secondsOf('epoch')} + 1 AS to_s FROM maps
        WHERE ${within('epoch', [near])} AND (is_current OR ${group !== 'maps'})
        UNION ALL
        SELECT key::int, (value->'fromS')::float8, (value->'toS')::float8 FROM dropped_days AS earlier, jsonb_each(earlier.made)
        WHERE earlier.holding = 'maps' AND earlier.day >= ${isoDate(near.fromS)} AND earlier.day < ${isoDate(near.toS)}
          OR (earlier.holding, earlier.day) = (${group}, ${isoDate(dayS)}::date)
      ) AS spans GROUP BY product
    ) AS by_product)`;
}
