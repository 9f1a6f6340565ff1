import type { Span } from '@ionogrid/gnss';
import { Injectable } from '@nestjs/common';
import { Database, type Session } from '../../database';
import { json, secondsOf, within } from '../../sql-values';
import type { StationSlot } from '../../station-slots';
import { isStation } from '../stations/stations';

/** What a replay was asked for. The span is on UTC. */
export interface ReplayRequest extends Span {
  stage: string;
  region?: string;
  profile?: string;
  station?: string;
}

export interface StoredReplay {
  id: number;
  request: ReplayRequest;
  createdUtcS: number;
  state: 'running' | 'done' | 'failed' | 'cancelled';
  /** The start of the next day to be sent, while there is one. */
  nextDayUtcS: number | null;
  jobsDone: number;
  jobsPending: number;
  jobsFailed: number;
}

/** Replays are batches of the ledger's work. */
@Injectable()
export class ReplayRecords {
  constructor(private readonly db: Database) {}

  /** `products` are those that its changes must reach although they follow no new data. */
  async add(session: Session, request: ReplayRequest, products: number[]): Promise<number> {
    const [{ id }] = await session.query<{ id: number }>`
      INSERT INTO batches (kind, request) VALUES ('replay', ${json({ ...request, products })}) RETURNING id`;
    return id;
  }

  /** The newest first; or the one with that id. */
  list(id?: number): Promise<StoredReplay[]> {
    return this.db.query`
      SELECT id, request - 'products' AS request, ${secondsOf('created_at')} AS "createdUtcS", own.*,
        (SELECT coalesce(sum(done), 0)::int FROM batch_progress WHERE batch = id) AS "jobsDone",
        CASE WHEN cancelled_at IS NOT NULL THEN 'cancelled' WHEN "jobsPending" > 0 THEN 'running'
          WHEN "jobsFailed" > 0 THEN 'failed' ELSE 'done' END AS state
      FROM batches, LATERAL (
        SELECT count(*) FILTER (WHERE is_pending(work))::int AS "jobsPending", count(failed_at)::int AS "jobsFailed",
          min((job->'dayUtcS')::float8) FILTER (WHERE job->>'kind' = 'replay-day') AS "nextDayUtcS"
        FROM work WHERE id = ANY(work.batches)) AS own
      WHERE kind = 'replay' AND id = coalesce(${id ?? null}, id) ORDER BY id DESC LIMIT 100`;
  }

  /** Holds the replay against being cancelled until the transaction ends. */
  async isCancelled(session: Session, id: number): Promise<boolean> {
    const row = await session.first<{ cancelled: boolean }>`
      SELECT cancelled_at IS NOT NULL AS cancelled FROM batches WHERE id = ${id} FOR SHARE`;
    return row?.cancelled ?? true;
  }

  /** Drops the work that only this replay asked for. What changed results have caused stays, so the data stays whole. */
  cancel(id: number): Promise<void> {
    return this.db.transaction(async (session) => {
      await session.query`UPDATE batches SET cancelled_at = now() WHERE id = ${id} AND cancelled_at IS NULL`;
      await session.query`
        DELETE FROM work WHERE key IN (
          SELECT key FROM work WHERE batches = ARRAY[${id}::int] AND optional FOR UPDATE SKIP LOCKED)`;
    });
  }

  storedSlots(spans: Span[], station?: string): Promise<StationSlot[]> {
    return this.db.query`
      SELECT DISTINCT station, ${secondsOf('slot')} AS "slotGpsS" FROM observations
      WHERE ${within('slot', spans)} AND ${isStation(station)} ORDER BY 2, 1`;
  }
}
