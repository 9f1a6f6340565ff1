import { DAY_S, SLOT_S } from '@ionogrid/gnss';
import { type RawBuilder, sql } from 'kysely';
import { IS_IN_USE } from '../../in-use';
import { secondsOf, time, within } from '../../sql-values';

/** Places are gathered in cubes of 500 m. */
export const CUBE = sql`row(round(place_m[1] / 500), round(place_m[2] / 500), round(place_m[3] / 500))::text`;

/** The condition that a row is of that day, and of a station that starts so. */
export function isOfDay(dayS: number, shortName?: string): RawBuilder<unknown> {
  const isOfStation = shortName === undefined ? sql`true` : sql`left(station, 4) = ${shortName}`;
  return sql`${within('slot', [{ fromS: dayS, toS: dayS + DAY_S }])} AND ${isOfStation}`;
}

/** The statements that work a day's rows of `sightings` out from its observations: one short name's, or all. */
export function notingSightings(dayS: number, shortName?: string): RawBuilder<unknown>[] {
  const isOwn = isOfDay(dayS, shortName);
  return [
    // Release 0.1.0 kept only each slot's position.
    sql`UPDATE observations AS o SET checked = true, place_m = (SELECT position_m FROM pierce_points AS p
        WHERE ${isOwn} AND (p.slot, p.station) = (o.slot, o.station) AND position_from <> 'configuration')
      WHERE ${isOwn} AND checked IS NULL`,
    sql`WITH old AS (DELETE FROM sightings WHERE day = ${time(dayS)} AND ${shortName === undefined ? sql`true` : sql`short_name = ${shortName}`})
      INSERT INTO sightings
      SELECT left(station, 4), ${time(dayS)}, station, clashes, long_name, ${CUBE}, min(place_m),
        bit_or(B'1'::bit(24) >> ((${secondsOf('slot')} - ${dayS}) / ${SLOT_S})::int),
        max(slot) FILTER (WHERE NOT clashes AND fault IS NULL AND parts <> '[]')
      FROM observations WHERE ${isOwn} AND ${IS_IN_USE} GROUP BY 3, 4, 5, 6`,
  ];
}
