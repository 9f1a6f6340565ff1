import type { Span } from '@ionogrid/gnss';
import { Injectable } from '@nestjs/common';
import { sql } from 'kysely';
import { Database, type PartitionedTable, type Session, time } from '../database';

const TABLES = {
  observations: [
    'observations',
    'ephemerides',
    'orbit_deliveries',
    'skies',
    'arcs',
    'pierce_points',
    'bias_windows',
    'layered_bias_windows',
  ],
  maps: ['maps', 'bias_solutions', 'layered_bias_solutions', 'layered_models', 'layered_fields'],
} satisfies Record<string, PartitionedTable[]>;

export type Holding = keyof typeof TABLES;

export interface DroppedDay {
  holding: Holding;
  /** As `2003-01-26`. */
  day: string;
}

@Injectable()
export class Retention {
  constructor(private readonly db: Database) {}

  /** Drops the days that ended by `utcS`, each in a transaction of its own, and gives them. */
  async dropBefore(holding: Holding, utcS: number): Promise<string[]> {
    const days = await this.db.query<{ day: string; partitions: string[] }>`
      SELECT to_char(day, 'YYYY-MM-DD') AS day, array_agg(child.relname::text ORDER BY child.relname) AS partitions
      FROM pg_inherits JOIN pg_class AS child ON child.oid = inhrelid,
        LATERAL (SELECT CASE WHEN child.relname ~ '_[0-9]{8}$' THEN to_date(right(child.relname, 8), 'YYYYMMDD') END AS day) AS named
      WHERE inhparent = ANY(${TABLES[holding]}::regclass[]) AND day + 1 <= ${time(utcS)} AT TIME ZONE 'UTC'
      GROUP BY named.day ORDER BY named.day`;
    for (const { day, partitions } of days) {
      await this.db.transaction(async (session) => {
        // Dropping locks the whole table, and all other work would queue up behind a long wait for that.
        await session.query`SET LOCAL lock_timeout = '3s'`;
        await session.query`DROP TABLE IF EXISTS ${sql.join(partitions.map((name) => sql.id(name)))}`;
        if (holding === 'maps')
          await session.query`DELETE FROM map_levels WHERE epoch < (${day}::date + 1)::timestamp AT TIME ZONE 'UTC'`;
        await session.query`INSERT INTO dropped_days VALUES (${holding}, ${day}) ON CONFLICT DO NOTHING`;
      });
    }
    return days.map(({ day }) => day);
  }

  droppedIn({ fromS, toS }: Span, session: Session = this.db): Promise<DroppedDay[]> {
    return session.query`
      SELECT holding, to_char(day, 'YYYY-MM-DD') AS day FROM dropped_days
      WHERE day + 1 > ${time(fromS)} AT TIME ZONE 'UTC' AND day < ${time(toS)} AT TIME ZONE 'UTC' ORDER BY 1, 2`;
  }
}
