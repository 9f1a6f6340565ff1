import { Injectable } from '@nestjs/common';
import { Database, json, type Session } from '../database';

/** Whose work it is. A job passes this on to the jobs that it causes. */
export interface Lane {
  batches: number[];
  /** Yields to all other work. */
  background: boolean;
}

export interface WorkRequest {
  key: string;
  job: object;
  stage: string;
  host?: string;
  rank: number;
  afterKey?: string;
  fromS: number;
  toS: number;
  dueUtcS?: number;
  /** How long it waits for upstream work before it goes ahead with what there is. */
  patienceS: number;
  /** Nothing changed that calls for it, so cancelling its replay may drop it. */
  optional?: boolean;
}

export interface Dispatch {
  key: string;
  job: object;
  stage: string;
  host: string | null;
  background: boolean;
  /** The end of the data that it stands for. */
  toS: number;
  dispatch: string;
}

export interface Claim extends Lane {
  key: string;
  job: object;
  stage: string;
  claim: string;
  version: number;
  attempts: number;
  fromS: number;
  toS: number;
}

/** The outbox of work. Queues only carry copies of its rows, so they can be rebuilt from it at any time. */
@Injectable()
export class Ledger {
  constructor(private readonly db: Database) {}

  /** A request for work that is already there merges with it. */
  async request(session: Session, requests: WorkRequest[], lane: Lane): Promise<void> {
    if (!requests.length) return;
    // Taking locks in key order avoids most deadlocks.
    await session.query`
      INSERT INTO work (key, job, stage, host, rank, after_key, from_s, to_s, due_at, patience_s, batches, background,
        optional)
      SELECT DISTINCT ON (key) key, job, stage, host, rank, "afterKey", "fromS", "toS",
        greatest(now(), to_timestamp("dueUtcS")), "patienceS", ${lane.batches}::int[], ${lane.background}::boolean,
        coalesce(optional, false)
      FROM jsonb_to_recordset(${json(requests)}) AS r(key text, job jsonb, stage text, host text, rank smallint,
        "afterKey" text, "fromS" float8, "toS" float8, "dueUtcS" float8, "patienceS" real, optional boolean)
      ORDER BY key
      ON CONFLICT (key) DO UPDATE SET
        version = work.version + 1,
        job = excluded.job,
        host = excluded.host,
        from_s = least(work.from_s, excluded.from_s),
        to_s = greatest(work.to_s, excluded.to_s),
        due_at = least(work.due_at, excluded.due_at),
        patience_s = least(work.patience_s, excluded.patience_s),
        batches = ARRAY(SELECT DISTINCT unnest(work.batches || excluded.batches)),
        background = work.background AND excluded.background,
        optional = work.optional AND excluded.optional,
        dispatch = CASE WHEN work.claim IS NOT NULL OR (work.host IS NOT DISTINCT FROM excluded.host
          AND (excluded.background OR NOT work.background)) THEN work.dispatch END,
        attempts = CASE WHEN work.failed_at IS NULL THEN work.attempts ELSE 0 END,
        failed_at = NULL`;
  }

  /**
   * Marks the work that is ready as dispatched. Work waits while any of a lower rank stands for data from before
   * its own end, so a bulk load solves each map once. That only saves effort: a job that runs too early runs again.
   */
  takeReady(limit: number): Promise<Dispatch[]> {
    return this.db.query<Dispatch>`
      WITH fronts AS MATERIALIZED (
        SELECT rank, background, min(from_s) AS from_s FROM work
        WHERE failed_at IS NULL AND due_at <= now() GROUP BY rank, background
      ), ready AS (
        SELECT key FROM work w
        WHERE dispatch IS NULL AND failed_at IS NULL AND due_at <= now() AND (
          greatest(requested_at, due_at) + patience_s * interval '1 second' <= now()
          OR NOT EXISTS (SELECT FROM fronts f WHERE f.rank < w.rank AND f.background = w.background AND f.from_s < w.to_s)
            AND NOT EXISTS (SELECT FROM work b WHERE b.key = w.after_key AND b.failed_at IS NULL
              AND (w.background OR NOT b.background)))
        ORDER BY background, from_s LIMIT ${limit} FOR UPDATE SKIP LOCKED
      ), taken AS (
        UPDATE work SET dispatch = gen_random_uuid(), dispatched_at = now() FROM ready WHERE work.key = ready.key
        RETURNING work.*
      )
      SELECT key, job, stage, host, background, to_s AS "toS", dispatch FROM taken ORDER BY from_s, key`;
  }

  /** Keys with no work are left out. */
  async statesOf(keys: string[]): Promise<Map<string, 'pending' | 'failed'>> {
    const rows = await this.db.query<{ key: string; failed: boolean }>`
      SELECT key, failed_at IS NOT NULL AS failed FROM work WHERE key = ANY(${keys})`;
    return new Map(rows.map(({ key, failed }) => [key, failed ? 'failed' : 'pending']));
  }

  dispatchedOver(ageS: number): Promise<Pick<Dispatch, 'stage' | 'host' | 'dispatch'>[]> {
    return this.db.query`
      SELECT stage, host, dispatch FROM work
      WHERE dispatch IS NOT NULL AND dispatched_at <= now() - ${ageS} * interval '1 second'`;
  }

  /** Makes work ready to be dispatched again. Its earlier BullMQ job, should that still exist, will do nothing. */
  async recall(dispatches: string[]): Promise<void> {
    await this.db.query`
      UPDATE work SET dispatch = NULL
      WHERE key IN (SELECT key FROM work WHERE dispatch = ANY(${dispatches}::uuid[]) FOR UPDATE SKIP LOCKED)`;
  }

  /** Takes over from any earlier run of the same work. Undefined if the dispatch is out of date. */
  claim(key: string, dispatch: string): Promise<Claim | undefined> {
    return this.db.first<Claim>`
      UPDATE work SET claim = gen_random_uuid(), attempts = attempts + 1 WHERE key = ${key} AND dispatch = ${dispatch}
      RETURNING key, job, stage, claim, version, attempts, from_s AS "fromS", to_s AS "toS", batches, background`;
  }

  /** Saves a result and the work that it causes, and strikes the job off: all or nothing, and nothing if overtaken. */
  finish(claim: Claim, save: (session: Session) => Promise<WorkRequest[]> | WorkRequest[]): Promise<void> {
    return this.db.transaction(async (session) => {
      const now = await session.first<Lane & { version: number }>`
        SELECT version, batches, background FROM work WHERE key = ${claim.key} AND claim = ${claim.claim} FOR UPDATE`;
      if (!now) return;
      await this.request(session, await save(session), now);
      if (now.version !== claim.version) {
        await session.query`
          UPDATE work SET dispatch = NULL, claim = NULL, attempts = 0, error = NULL, requested_at = now()
          WHERE key = ${claim.key}`;
        return;
      }
      await session.query`
        WITH struck AS (DELETE FROM work WHERE key = ${claim.key} RETURNING batches, stage)
        INSERT INTO batch_progress SELECT unnest(batches), stage, 1 FROM struck ORDER BY 1
        ON CONFLICT (batch, stage) DO UPDATE SET done = batch_progress.done + 1`;
    });
  }

  /** Gives the work that was set aside a fresh start, and says how much there was. */
  async retryFailed(stage?: string): Promise<number> {
    const retried = await this.db.query`
      UPDATE work SET failed_at = NULL, attempts = 0, due_at = now(), requested_at = now()
      WHERE failed_at IS NOT NULL AND stage = coalesce(${stage ?? null}, stage) RETURNING 1`;
    return retried.length;
  }

  /** Tries the work again after a pause or, without one, sets it aside where it blocks nothing. */
  async fail(claim: Claim, error: string, pauseS?: number): Promise<void> {
    await this.db.query`
      UPDATE work SET dispatch = NULL, claim = NULL, error = ${error.replaceAll('\0', '?')},
        due_at = now() + ${pauseS ?? 0} * interval '1 second',
        failed_at = CASE WHEN ${pauseS === undefined} AND version = ${claim.version} THEN now() END
      WHERE key = ${claim.key} AND claim = ${claim.claim}`;
  }
}
