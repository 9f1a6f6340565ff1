import type { Span } from '@ionogrid/gnss';
import { Injectable } from '@nestjs/common';
import { type RawBuilder, sql } from 'kysely';
import { Database, Session } from '../../database';
import { json, secondsOf, within } from '../../sql-values';

const LISTED = 50;

/** Another source, and how many of its values differ. */
export interface Rival {
  other: number;
  fromS: number;
  differing: number;
}

export interface SourcesAtOdds {
  locations: [string, string];
  /** A station's id, or `orbits` or `biases`. */
  subject: string;
  fromS: number;
  differing: number;
}

/** Sources that overlap and differ. The leveler notes those of observations with each slot's arcs. */
@Injectable()
export class Disagreements {
  constructor(private readonly db: Database) {}

  async replace(session: Session, source: number, subject: 'orbits' | 'biases', rivals: Rival[]): Promise<void> {
    await session.query`
      WITH outdated AS (DELETE FROM disagreements WHERE subject = ${subject} AND ${source} IN (source, other))
      INSERT INTO disagreements SELECT ${source}, other, ${subject}, "fromS", differing
      FROM jsonb_to_recordset(${json(rivals)}) AS (other int, "fromS" float8, differing int)`;
  }

  /** Among the sources in use, the newest first. */
  list(spans?: Span[]): Promise<SourcesAtOdds[]> {
    const isWithin = (column: string): RawBuilder<unknown> => (spans ? within(column, spans) : sql`true`);
    return this.db.query`
      SELECT ARRAY[least(one.location, two.location), greatest(one.location, two.location)] AS locations, subject,
        min(from_s) AS "fromS", sum(differing)::int AS differing
      FROM (
        SELECT (pair->'sources'->0)::int AS source, (pair->'sources'->1)::int AS other, station AS subject,
          ${secondsOf('slot')} AS from_s, (pair->'differing')::int AS differing
        FROM slot_disagreements, jsonb_array_elements(pairs) AS pair WHERE ${isWithin('slot')}
        UNION ALL
        SELECT source, other, subject, from_s, differing FROM disagreements, to_timestamp(from_s) AS since WHERE ${isWithin('since')}
      ) AS all_pairs JOIN sources AS one ON one.id = source JOIN sources AS two ON two.id = other
      WHERE is_in_use(source) AND is_in_use(other) GROUP BY 1, 2 ORDER BY 3 DESC, 1 LIMIT ${LISTED}`;
  }
}
