import { DAY_S, floorTo, HOUR_S, isoDate, multiplesBetween, type Span } from '@ionogrid/gnss';
import { Injectable } from '@nestjs/common';
import { type RawBuilder, sql } from 'kysely';
import { Database, type Session } from '../database';
import { PARTITIONED, type PartitionedTable, type RetentionGroup } from '../partitions';
import { within } from '../sql-values';
import { spanOfDay } from '../stored-days';
import { DroppedDays } from './dropped-days';

/** A day's first hours rest on the arcs and orbits of the day before. So these go only with the next day. */
const KEPT_FOR_NEXT_DAY: PartitionedTable[] = ['arcs', 'ephemerides', 'orbit_deliveries', 'skies'];

/** A job reads data from this long before its span: two days for DCBs, whose solution may itself be two hours old. */
const READ_BEFORE_S = 2 * DAY_S + 3 * HOUR_S;

/** The plain tables that index a partitioned one, and so must lose the same days. */
const INDEXES: Partial<Record<PartitionedTable, (days: Span[]) => RawBuilder<unknown>[]>> = {
  observations: (days) => [
    sql`UPDATE source_days SET is_stored = false WHERE kind = 'observations' AND is_stored AND ${within('day', days)}`,
    sql`DELETE FROM sightings WHERE ${within('day', days)}`,
  ],
  orbit_deliveries: (days) => [
    sql`UPDATE source_days SET is_stored = false WHERE kind = 'orbits' AND is_stored AND ${within('day', days)}`,
  ],
  arcs: (days) => [sql`DELETE FROM slot_disagreements WHERE ${within('slot', days)}`],
  pierce_points: (days) => [sql`DELETE FROM slots_without_orbits WHERE ${within('slot', days)}`],
  maps: (days) => [
    sql`DELETE FROM map_levels WHERE ${within('epoch', days)}`,
    sql`DELETE FROM map_days WHERE ${within('day', days)}`,
    sql`DELETE FROM revised_days WHERE ${within('day', days)}`,
  ],
};

interface Partition extends Span {
  table: PartitionedTable;
  name: string;
}

function daysOf({ fromS, toS }: Span): number[] {
  return multiplesBetween(fromS, toS - 1, DAY_S);
}

/** Drops old days. Each is recorded as dropped before any of it goes, so that no job takes what is left for the whole. */
@Injectable()
export class Retention {
  constructor(
    private readonly db: Database,
    private readonly dropped: DroppedDays,
  ) {}

  /** Drops the days that ended by `utcS`, unless pending work may read them. Gives those that held data. */
  async dropBefore(group: RetentionGroup, utcS: number): Promise<string[]> {
    const endS = floorTo(utcS, DAY_S);
    const partitions = await this.db.query<Partition>`
      SELECT parent AS table, name, date_part('epoch', first_day::timestamp) AS "fromS", date_part('epoch', end_day::timestamp) AS "toS"
      FROM partitions WHERE parent = ANY(${Object.keys(PARTITIONED[group])}) AND first_day < ${isoDate(endS)} ORDER BY first_day, name DESC`;
    const oldS = [
      ...new Set(partitions.flatMap(({ fromS, toS }) => daysOf({ fromS, toS: Math.min(toS + DAY_S, endS) }))),
    ];
    const [free, recorded] = [new Set(await this.unneeded(this.db, oldS)), [] as number[]];
    for (const dayS of free) {
      if (!(await this.holdsData(group, dayS))) continue;
      if (await this.record(group, dayS)) recorded.push(dayS);
      else free.delete(dayS);
    }
    for (const partition of partitions) {
      const waitsS = KEPT_FOR_NEXT_DAY.includes(partition.table) ? DAY_S : 0;
      const daysS = daysOf(partition).filter((dayS) => free.has(dayS) && free.has(dayS + waitsS));
      if (daysS.length) await this.remove(group, partition, daysS, recorded);
    }
    return recorded.map(isoDate);
  }

  private async unneeded(session: Session, daysS: number[]): Promise<number[]> {
    if (!daysS.length) return [];
    // A file that is still to be read has no span yet, and starts at 0.
    const rows = await session.query<{ dayS: number }>`
      WITH needed AS MATERIALIZED (
        SELECT DISTINCT floor((from_s - ${READ_BEFORE_S}) / ${DAY_S}) * ${DAY_S} AS from_s, ceil(to_s / ${DAY_S} + 1) * ${DAY_S} AS to_s
        FROM work WHERE failed_at IS NULL AND from_s > 0 AND (host IS NULL OR NOT is_stranded(work)))
      SELECT day_s AS "dayS" FROM unnest(${daysS}::float8[]) AS day_s
      WHERE NOT EXISTS (SELECT FROM needed WHERE day_s >= from_s AND day_s < to_s) ORDER BY 1`;
    return rows.map((row) => row.dayS);
  }

  private async holdsData(group: RetentionGroup, dayS: number): Promise<boolean> {
    const column = group === 'maps' ? 'epoch' : 'slot';
    return !!(await this.db.first`SELECT FROM ${sql.id(group)} WHERE ${within(column, [spanOfDay(dayS)])} LIMIT 1`);
  }

  /** Says whether it did: work on the day may have come meanwhile. */
  private record(group: RetentionGroup, dayS: number): Promise<boolean> {
    return this.db.transaction(async (session) => {
      // Every job reads this table as it saves. So each has saved by now, or will find its day dropped.
      await this.lock(session, sql`ACCESS EXCLUSIVE`);
      if (!(await this.unneeded(session, [dayS])).length) return false;
      await this.dropped.add(session, group, dayS);
      return true;
    });
  }

  private remove(group: RetentionGroup, partition: Partition, daysS: number[], recordedS: number[]): Promise<void> {
    const { table, name } = partition;
    return this.db.transaction(async (session) => {
      await this.lock(session, sql`SHARE ROW EXCLUSIVE`);
      const stillDropped = (await this.dropped.overlapping(partition, session)).filter((day) => day.group === group);
      const isRestored = (dayS: number): boolean =>
        recordedS.includes(dayS) && !stillDropped.some(({ fromS }) => fromS === dayS);
      const days = (await this.unneeded(session, daysS)).filter((dayS) => !isRestored(dayS)).map(spanOfDay);
      const column = { ...PARTITIONED.observations, ...PARTITIONED.maps }[table];
      await (days.length === daysOf(partition).length
        ? session.query`DROP TABLE IF EXISTS ${sql.id(name)}`
        : session.query`DELETE FROM ${sql.id(table)} WHERE ${within(column, days)}`);
      for (const statement of INDEXES[table]?.(days) ?? []) await session.query`${statement}`;
    });
  }

  private async lock(session: Session, mode: RawBuilder<unknown>): Promise<void> {
    // All other work would queue up behind a long wait for this lock, or for that of a table that is to be dropped.
    await session.query`SET LOCAL lock_timeout = '3s'`;
    await session.query`LOCK dropped_days IN ${mode} MODE`;
  }
}
