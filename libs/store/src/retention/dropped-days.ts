import { DAY_S, HOUR_S, isoDate, SLOT_S, type Span } from '@ionogrid/gnss';
import { Injectable } from '@nestjs/common';
import { type RawBuilder, sql } from 'kysely';
import { Database, type Session } from '../database';
import type { RetentionGroup } from '../partitions';
import { secondsOf, time, within } from '../sql-values';
import { spanOfDay } from '../stored-days';
import { EACH_PART } from '../whole-hours';
import { madeMaps } from './made-maps';

/** An archive's file and the stream that it stands in for differ by a few samples. */
const ENOUGH_SHARE = 0.95;

/** A satellite in medium orbit is in view for less than this. */
export const LONGEST_ARC_S = 12 * HOUR_S;

/** A UTC day that has lost its observations, or its maps. */
export interface DroppedDay extends Span {
  group: RetentionGroup;
  /** By product, the maps in or near the day that had been made by then. Null if that is not known. */
  made: Record<number, Span | undefined> | null;
}

/** What has come back of a day. */
export interface Restored {
  observations: boolean;
  /** The products whose maps are all there again. */
  mapsOf: number[];
}

function isDay(group: RetentionGroup, dayS: number): RawBuilder<unknown> {
  return sql`holding = ${group} AND day = ${isoDate(dayS)}`;
}

/** The number of a day's pierce points, for each station's four characters and each hour. */
function countsOf(dayS: number): RawBuilder<unknown> {
  return sql`
    SELECT left(station, 4) AS name, ((${secondsOf('slot')} - ${dayS}) / ${SLOT_S})::int AS hour, sum(total) AS count
    FROM pierce_points, ${sql.raw(EACH_PART)} WHERE ${within('slot', [spanOfDay(dayS)])} GROUP BY 1, 2`;
}

/** The rows of `dropped_days.samples`. */
function droppedSamples(dayS: number): RawBuilder<unknown> {
  return sql`
    SELECT entry->>0 AS name, (entry->1)::int AS hour, (entry->2)::int AS count, ARRAY(SELECT jsonb_array_elements_text(entry->3)::int) AS sources
    FROM dropped_days, jsonb_array_elements(samples) AS entry WHERE ${isDay('observations', dayS)}`;
}

/** Release 0.2.0 did not note what it dropped. Each station of each map must then have samples in that map's hours. */
function samplesKnownFromMaps(dayS: number): RawBuilder<unknown> {
  const epochs = { fromS: dayS + 2 * HOUR_S, toS: dayS + DAY_S + 1 };
  return sql`
    SELECT DISTINCT left(used->>'id', 4), floor(hours)::int - 2, least(24, ceil(hours)::int + 1), 1, '{}'::int[]
    FROM maps JOIN products ON id = product, jsonb_array_elements(provenance->'stations') AS used, LATERAL (SELECT (${secondsOf('epoch')} - ${dayS}) / ${SLOT_S} AS hours) AS own
    WHERE ${within('epoch', [epochs])} AND (hours <= 23 OR profile = 'realtime') AND EXISTS (SELECT FROM dropped_days WHERE ${isDay('observations', dayS)} AND samples IS NULL)`;
}

/** The record of what retention has dropped, which tells "the data is gone" from "there is no data". */
@Injectable()
export class DroppedDays {
  constructor(private readonly db: Database) {}

  /** In a transaction, no further day is dropped until that ends. */
  overlapping({ fromS, toS }: Span, session: Session = this.db): Promise<DroppedDay[]> {
    return session.query`
      SELECT holding AS "group", day_s AS "fromS", day_s + ${DAY_S} AS "toS", made
      FROM dropped_days, date_part('epoch', day::timestamp) AS day_s
      WHERE holding IN ('observations', 'maps') AND day > (${time(fromS - DAY_S)} AT TIME ZONE 'UTC') AND day < (${time(toS)} AT TIME ZONE 'UTC')
      ORDER BY day, holding`;
  }

  /** The starts of the days whose observations release 0.2.0 or an earlier one dropped. */
  async unrecorded(): Promise<number[]> {
    const rows = await this.db.query<{ dayS: number }>`
      SELECT date_part('epoch', day::timestamp) AS "dayS" FROM dropped_days WHERE holding = 'observations' AND samples IS NULL ORDER BY day`;
    return rows.map((row) => row.dayS);
  }

  /** Notes what a day holds, before that is dropped. It adds to the record of an earlier time. */
  async add(session: Session, group: RetentionGroup, dayS: number): Promise<void> {
    const samples = sql`(
      SELECT coalesce(jsonb_agg(jsonb_build_array(name, hour, count, sources)), '[]') FROM (
        SELECT DISTINCT ON (name, hour) * FROM (
          SELECT name COLLATE "C", hour, count, sources FROM (${countsOf(dayS)}) AS counts JOIN (
            SELECT left(station, 4) AS name, ((${secondsOf('slot')} - ${dayS}) / ${SLOT_S})::int AS hour, array_agg(DISTINCT source) AS sources
            FROM observations WHERE ${within('slot', [spanOfDay(dayS)])} AND is_in_use(source) GROUP BY 1, 2
          ) AS origins USING (name, hour)
          UNION ALL ${droppedSamples(dayS)}
        ) AS both_times ORDER BY name, hour, count DESC
      ) AS fullest)`;
    await session.query`
      INSERT INTO dropped_days AS old (holding, day, made, samples)
      VALUES (${group}, ${isoDate(dayS)}, ${madeMaps(group, dayS)}, ${group === 'maps' ? null : samples})
      ON CONFLICT (holding, day) DO UPDATE
      SET made = CASE WHEN old.made IS NOT NULL THEN excluded.made END, samples = CASE WHEN old.samples IS NOT NULL THEN excluded.samples END`;
  }

  /**
   * The stations whose dropped samples of a day, or of the arcs that run into it, are not all there again. It goes by
   * pierce points, and so covers the orbits too. What has been withdrawn since is not waited for.
   */
  async stationsLacking(dayS: number, session: Session = this.db): Promise<string[]> {
    const isLeadIn = sql`end_hour > ${24 - LONGEST_ARC_S / HOUR_S} AND needs.name IN (SELECT name FROM needs WHERE end_hour = 24)`;
    const names = [
      ...(await this.lackingIn(session, dayS - DAY_S, isLeadIn)),
      ...(await this.lackingIn(session, dayS, sql`true`)),
    ];
    return [...new Set(names)].sort();
  }

  private async lackingIn(session: Session, dayS: number, isNeeded: RawBuilder<unknown>): Promise<string[]> {
    const rows = await session.query<{ name: string }>`
      WITH present AS MATERIALIZED (
        SELECT name, jsonb_object_agg(hour, count) AS counts FROM (${countsOf(dayS)}) AS counts GROUP BY name
      ), needs(name, first_hour, end_hour, count, sources) AS (
        SELECT name, hour, hour + 1, count, sources FROM (${droppedSamples(dayS)}) AS own UNION ALL ${samplesKnownFromMaps(dayS)}
      )
      SELECT DISTINCT needs.name FROM needs LEFT JOIN present ON present.name = needs.name,
        LATERAL (SELECT ${dayS}::float8 + ${SLOT_S} * first_hour AS from_s, ${dayS}::float8 + ${SLOT_S} * end_hour AS to_s) AS own,
        LATERAL (SELECT bool_or(NOT is_in_use(source)) AS some, bool_and(NOT is_in_use(source)) AS whole FROM unnest(sources) AS source) AS files,
        LATERAL (SELECT count(*) > 0 AS some, bool_or(w.from_s <= own.from_s AND w.to_s >= own.to_s OR sources = '{}') AS whole FROM withdrawals AS w
          WHERE undone_at IS NULL AND left(w.station, 4) = needs.name AND w.from_s < own.to_s AND w.to_s > own.from_s) AS ranges
      WHERE ${isNeeded} AND (files.whole OR ranges.whole) IS NOT TRUE
        AND (SELECT coalesce(sum((counts->hour::text)::int), 0) FROM generate_series(first_hour, end_hour - 1) AS hour)
          < CASE WHEN files.some OR ranges.some THEN 1 ELSE ${ENOUGH_SHARE}::float8 * count END`;
    return rows.map((row) => row.name);
  }

  /** Strikes off what is all there again of a day. */
  async restore(session: Session, dayS: number): Promise<Restored> {
    // Restorations take turns with each other, and with the removal of data.
    await session.query`LOCK dropped_days IN SHARE ROW EXCLUSIVE MODE`;
    const isWhole = !(await this.stationsLacking(dayS, session)).length;
    // With its maps gone too, nothing tells what release 0.2.0 dropped of a day. It must at least have some samples again.
    const isUnknown = sql`samples IS NULL AND EXISTS (SELECT FROM dropped_days WHERE ${isDay('maps', dayS)}) AND NOT EXISTS (${countsOf(dayS)})`;
    const struck =
      await session.query`DELETE FROM dropped_days WHERE ${isDay('observations', dayS)} AND ${isWhole} AND NOT (${isUnknown}) RETURNING 1`;
    return { observations: struck.length > 0, mapsOf: await this.restoreMaps(session, dayS) };
  }

  /** Maps count as there again if they span what the dropped ones did. The cadence may have changed since. */
  private async restoreMaps(session: Session, dayS: number): Promise<number[]> {
    const rows = await session.query<{ id: number }>`
      SELECT id FROM dropped_days, products, LATERAL (SELECT made->id::text AS dropped, 60 * (settings->'cadenceMinutes')::int AS step_s) AS own,
        LATERAL (SELECT min(${secondsOf('epoch')}) AS first_s, max(${secondsOf('epoch')}) AS last_s FROM maps
          WHERE product = id AND ${within('epoch', [spanOfDay(dayS)])} AND is_current) AS present
      WHERE ${isDay('maps', dayS)} AND (made IS NULL AND first_s IS NOT NULL
        OR first_s < (dropped->'fromS')::float8 + step_s AND last_s >= (dropped->'toS')::float8 - step_s)`;
    const ids = rows.map(({ id }) => id);
    if (!ids.length) return ids;
    await session.query`UPDATE dropped_days SET made = made - ${ids.map(String)}::text[] WHERE ${isDay('maps', dayS)}`;
    await session.query`DELETE FROM dropped_days WHERE ${isDay('maps', dayS)} AND coalesce(made, '{}') = '{}'`;
    return ids;
  }
}
