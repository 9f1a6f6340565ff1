import { DAY_S, type PublishedBias } from '@ionogrid/gnss';
import { Injectable } from '@nestjs/common';
import { createHash } from 'node:crypto';
import { Database, json, type Session } from '../database';

/** A bias is used this long before and after the time that it was published for. */
const REACH_S = 60 * DAY_S;

export interface SolutionKey {
  product: number;
  fromS: number;
}

/** Code biases from analysis centres. */
@Injectable()
export class PublishedBiases {
  constructor(private readonly db: Database) {}

  /** Saves one file's biases, and gives the stored bias solutions for which `near` may now answer otherwise. */
  async save(session: Session, biases: PublishedBias[]): Promise<SolutionKey[]> {
    const digest = createHash('sha256').update(JSON.stringify(biases)).digest('hex').slice(0, 16);
    // A new row serves no time beyond the rows of its series that lie wholly before and after it.
    return session.query`
      WITH added AS (
        INSERT INTO published_biases (id, system, codes, origin, from_s, to_s, digest, bias_ns)
        SELECT id, system, codes, origin, "fromUtcS", "toUtcS", ${digest}, "biasNs"
        FROM jsonb_to_recordset(${json(biases)})
          AS (id text, system text, codes text, origin text, "fromUtcS" float8, "toUtcS" float8, "biasNs" float8)
        ORDER BY 1, 2, 3, 4, 5, 6, 8
        ON CONFLICT DO NOTHING RETURNING *
      ), served AS MATERIALIZED (
        SELECT id, min(greatest(from_s - ${REACH_S}, earlier_s)) AS from_s, max(least(to_s + ${REACH_S}, later_s)) AS to_s
        FROM added, LATERAL (
          SELECT max(old.to_s) FILTER (WHERE old.to_s <= added.from_s) AS earlier_s,
            min(old.from_s) FILTER (WHERE old.from_s >= added.to_s) AS later_s
          FROM published_biases AS old
          WHERE (old.id, old.system, old.codes, old.origin) = (added.id, added.system, added.codes, added.origin)
        ) AS neighbours
        GROUP BY id
      )
      SELECT product, solved_s AS "fromS" FROM bias_solutions, date_part('epoch', valid_from) AS solved_s
      WHERE valid_from BETWEEN (SELECT to_timestamp(min(from_s)) FROM served) AND (SELECT to_timestamp(max(to_s)) FROM served)
        AND EXISTS (
          SELECT FROM jsonb_array_elements(biases) AS bias JOIN served ON served.id = bias->>'id'
          WHERE solved_s BETWEEN served.from_s AND served.to_s
        )
      ORDER BY 1, 2`;
  }

  /**
   * The satellites' and these stations' biases from every origin: each as valid at a time, or else its nearest.
   * Of two that are as near, the shorter span wins, and then one file as a whole, in any order of arrival.
   */
  near(utcS: number, stations: string[]): Promise<PublishedBias[]> {
    return this.db.query`
      SELECT DISTINCT ON (id, system, codes, origin)
        id, system, codes, origin, from_s AS "fromUtcS", to_s AS "toUtcS", bias_ns AS "biasNs"
      FROM published_biases
      WHERE to_s >= ${utcS - REACH_S} AND from_s <= ${utcS + REACH_S} AND (length(id) = 3 OR id = ANY(${stations}))
      ORDER BY id, system, codes, origin, greatest(0, from_s - ${utcS}, ${utcS + 1} - to_s), to_s - from_s, from_s, digest`;
  }
}
