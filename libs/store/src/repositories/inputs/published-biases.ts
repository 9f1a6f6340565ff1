import { DAY_S, type PublishedBias, type Span } from '@ionogrid/gnss';
import { Injectable } from '@nestjs/common';
import { type RawBuilder, sql } from 'kysely';
import { createHash } from 'node:crypto';
import { Database, type Session } from '../../database';
import { json } from '../../sql-values';
import type { Rival } from './disagreements';

/** A bias is used this long before and after the time that it was published for. */
const REACH_S = 60 * DAY_S;

/** Files that start earlier than this before another are not looked at as its neighbours. */
const LONGEST_FILE_S = 400 * DAY_S;

/** Analysis centres give their biases to about a tenth of this. */
const DISAGREEMENT_NS = 1;

/** When a satellite's or station's biases from one file may be chosen. It includes its end. */
export interface ServedSpan extends Span {
  id: string;
}

/** A file's biases count unless every source that delivered them is withdrawn. */
const IS_DELIVERED = sql`digest NOT IN (
  SELECT digest FROM bias_deliveries AS own JOIN withdrawn_sources USING (source)
  WHERE NOT EXISTS (SELECT FROM bias_deliveries AS copy WHERE copy.digest = own.digest AND is_in_use(copy.source)))`;

/** One file's biases are stored under their digest. */
export function digestOfBiases(biases: PublishedBias[]): string {
  return createHash('sha256').update(JSON.stringify(biases)).digest('hex').slice(0, 16);
}

/** For each satellite and station of a file, when its biases may be chosen: not beyond other files' that lie wholly before and after them. */
function servedBy(digest: string): RawBuilder<unknown> {
  return sql`
    SELECT id, min(greatest(from_s - ${REACH_S}, earlier_s)) AS from_s, max(least(to_s + ${REACH_S}, later_s)) AS to_s
    FROM published_biases AS own, LATERAL (
      SELECT max(other.to_s) FILTER (WHERE other.to_s <= own.from_s) AS earlier_s,
        min(other.from_s) FILTER (WHERE other.from_s >= own.to_s) AS later_s
      FROM published_biases AS other
      WHERE (other.id, other.system, other.codes, other.origin) = (own.id, own.system, own.codes, own.origin)
        AND other.from_s BETWEEN own.from_s - ${LONGEST_FILE_S} AND own.to_s + ${REACH_S}
        AND other.digest <> own.digest AND ${IS_DELIVERED}
    ) AS neighbours
    WHERE own.digest = ${digest} GROUP BY id`;
}

/** Code biases from analysis centres. */
@Injectable()
export class PublishedBiases {
  constructor(private readonly db: Database) {}

  /** Saves one file's biases, and says whether they are new. */
  async save(session: Session, biases: PublishedBias[]): Promise<boolean> {
    const added = await session.query`
      INSERT INTO published_biases (id, system, codes, origin, from_s, to_s, digest, bias_ns)
      SELECT id, system, codes, origin, "fromUtcS", "toUtcS", ${digestOfBiases(biases)}, "biasNs"
      FROM jsonb_to_recordset(${json(biases)})
        AS (id text, system text, codes text, origin text, "fromUtcS" float8, "toUtcS" float8, "biasNs" float8)
      ORDER BY 1, 2, 3, 4, 5, 6, 8
      ON CONFLICT DO NOTHING RETURNING 1`;
    return added.length > 0;
  }

  /** The files of biases that a source has delivered, with the spans that they were published for. */
  deliveredBy(session: Session, source: number): Promise<(Span & { digest: string })[]> {
    return session.query`
      SELECT digest, min(from_s) AS "fromS", max(to_s) AS "toS" FROM bias_deliveries JOIN published_biases USING (digest)
      WHERE source = ${source} GROUP BY digest`;
  }

  async addDelivery(session: Session, source: number, digest: string): Promise<void> {
    await session.query`INSERT INTO bias_deliveries VALUES (${source}, ${digest}) ON CONFLICT DO NOTHING`;
  }

  /** The biases go too, unless another source has them. */
  async removeDelivery(session: Session, source: number, digest: string): Promise<void> {
    await session.query`DELETE FROM bias_deliveries WHERE source = ${source} AND digest = ${digest}`;
    await session.query`DELETE FROM published_biases WHERE digest = ${digest} AND digest NOT IN (SELECT digest FROM bias_deliveries)`;
  }

  /** When `near` may give a file's biases. */
  spansServedBy(session: Session, digest: string): Promise<ServedSpan[]> {
    return session.query`SELECT id, from_s AS "fromS", to_s AS "toS" FROM (${servedBy(digest)}) AS served`;
  }

  /** The other sources that give other values for the same biases of the same centre and time. */
  disagreementsOf(session: Session, source: number): Promise<Rival[]> {
    return session.query`
      SELECT theirs.source AS other, min(from_s) AS "fromS", count(*)::int AS differing
      FROM published_biases AS own JOIN published_biases AS rival USING (id, system, codes, origin, from_s, to_s)
      JOIN bias_deliveries AS ours ON ours.digest = own.digest JOIN bias_deliveries AS theirs ON theirs.digest = rival.digest
      WHERE ours.source = ${source} AND theirs.source <> ${source} AND abs(own.bias_ns - rival.bias_ns) > ${DISAGREEMENT_NS}
      GROUP BY 1`;
  }

  /**
   * The satellites' and these stations' biases from every origin: each as valid at a time, or else its nearest.
   * Of two that are as near, the shorter span wins, and then one file as a whole, in any order of arrival.
   */
  near(utcS: number, stations: string[]): Promise<PublishedBias[]> {
    return this.db.query`
      SELECT id, system, codes, origin, from_s AS "fromUtcS", to_s AS "toUtcS", bias_ns AS "biasNs"
      FROM (${chosenAt(utcS, stations)}) AS chosen ORDER BY id, system, codes, origin`;
  }

  /** The sources of what `near` gives. */
  async locationsNear(utcS: number, stations: string[]): Promise<string[]> {
    const rows = await this.db.query<{ location: string }>`
      SELECT DISTINCT location FROM bias_deliveries JOIN sources ON id = source
      WHERE is_in_use(source) AND bias_deliveries.digest IN (SELECT digest FROM (${chosenAt(utcS, stations)}) AS chosen)`;
    return rows.map((row) => row.location);
  }
}

function chosenAt(utcS: number, stations: string[]): RawBuilder<unknown> {
  return sql`
    SELECT DISTINCT ON (id, system, codes, origin) * FROM published_biases
    WHERE to_s >= ${utcS - REACH_S} AND from_s <= ${utcS + REACH_S} AND (length(id) = 3 OR id = ANY(${stations})) AND ${IS_DELIVERED}
    ORDER BY id, system, codes, origin, greatest(0, from_s - ${utcS}, ${utcS + 1} - to_s), to_s - from_s, from_s, digest`;
}
