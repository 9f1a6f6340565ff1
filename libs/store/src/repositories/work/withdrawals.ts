import type { Span } from '@ionogrid/gnss';
import { Injectable } from '@nestjs/common';
import { sql } from 'kysely';
import { Database, Session } from '../../database';
import { json, secondsOf } from '../../sql-values';

/** A file and its copies, or a station's range on GPS time. */
export type WithdrawnData =
  | { location: string; digest: string | null; sources: number[] }
  | ({ station: string; longName: string | null } & Span);

export interface StoredWithdrawal {
  id: number;
  reason: string;
  location: string | null;
  /** The files that it applies to now: the named one unless it has been mended, and its copies. */
  files: string[];
  station: string | null;
  longName: string | null;
  fromS: number | null;
  toS: number | null;
  createdUtcS: number;
  undoneUtcS: number | null;
  batch: number;
  jobsPending: number;
  jobsFailed: number;
}

/** Collectors share this lock, and a withdrawal takes it alone. So no file is stored half before and half after one. */
const LOCK = sql`hashtext('ionogrid withdrawals')`;

@Injectable()
export class WithdrawalRecords {
  constructor(private readonly db: Database) {}

  /** Gives its id. `products` are those that it must reach although they follow no new data. */
  async add(
    session: Session,
    data: WithdrawnData,
    reason: string,
    products: number[],
  ): Promise<{ id: number; batch: number }> {
    await session.query`SELECT pg_advisory_xact_lock(${LOCK})`;
    const [added] = await session.query<{ id: number; batch: number }>`
      WITH own AS (INSERT INTO batches (kind, request) VALUES ('withdrawal', ${json({ products })}) RETURNING id)
      INSERT INTO withdrawals (reason, location, digest, station, long_name, from_s, to_s, batch)
      SELECT reason, location, digest, station, "longName", "fromS", "toS", id FROM own, jsonb_to_record(${json({ ...data, reason })})
        AS (reason text, location text, digest text, station text, "longName" text, "fromS" float8, "toS" float8)
      RETURNING id, batch`;
    if ('sources' in data) {
      await session.query`
        INSERT INTO withdrawn_sources SELECT id, ${added.id} FROM sources WHERE id = ANY(${data.sources}::int[]) OR digest = ${data.digest}`;
    }
    return added;
  }

  async sourcesOf(session: Session, id: number): Promise<number[]> {
    const rows = await session.query<{ source: number }>`SELECT source FROM withdrawn_sources WHERE withdrawal = ${id}`;
    return rows.map((row) => row.source);
  }

  /** Gives the sources that it applied to. */
  async undo(session: Session, { id, batch }: StoredWithdrawal, products: number[]): Promise<number[]> {
    await session.query`SELECT pg_advisory_xact_lock(${LOCK})`;
    const sources = await this.sourcesOf(session, id);
    await session.query`
      WITH undone AS (UPDATE withdrawals SET undone_at = now() WHERE id = ${id}),
        lifted AS (DELETE FROM withdrawn_sources WHERE withdrawal = ${id})
      UPDATE batches SET request = jsonb_build_object('products', request->'products' || ${json(products)}) WHERE id = ${batch}`;
    return sources;
  }

  /** The newest first; or the one with that id. */
  list(id?: number): Promise<StoredWithdrawal[]> {
    return this.db.query`
      SELECT id, reason, location, station, long_name AS "longName", from_s AS "fromS", to_s AS "toS", batch, own.*,
        ${secondsOf('created_at')} AS "createdUtcS", ${secondsOf('undone_at')} AS "undoneUtcS",
        ARRAY(SELECT s.location FROM withdrawn_sources JOIN sources AS s ON s.id = source WHERE withdrawal = withdrawals.id ORDER BY 1) AS files
      FROM withdrawals, LATERAL (
        SELECT count(*) FILTER (WHERE is_pending(work))::int AS "jobsPending", count(failed_at)::int AS "jobsFailed"
        FROM work WHERE batch = ANY(batches)) AS own
      WHERE id = coalesce(${id ?? null}, id) ORDER BY id DESC`;
  }

  /** The answer holds until the transaction ends. */
  async isWithdrawn(session: Session, source: number): Promise<boolean> {
    await session.query`SELECT pg_advisory_xact_lock_shared(${LOCK})`;
    return (await session.query`SELECT WHERE NOT is_in_use(${source})`).length > 0;
  }

  /**
   * For a file that has just been read: it is withdrawn if its data is that of a withdrawn file, and stays so unless
   * it has been mended. Says whether it is.
   */
  async judge(session: Session, source: number, digest: string, isMended: boolean): Promise<boolean> {
    if (isMended) await session.query`DELETE FROM withdrawn_sources WHERE source = ${source}`;
    await session.query`
      INSERT INTO withdrawn_sources SELECT ${source}, id FROM withdrawals WHERE digest = ${digest} AND undone_at IS NULL
      ON CONFLICT DO NOTHING`;
    return (await session.query`SELECT WHERE NOT is_in_use(${source})`).length > 0;
  }
}
