import { Injectable } from '@nestjs/common';
import { Database, type Session } from '../../database';
import { json } from '../../sql-values';

/** Whose work it is. A job passes this on to the jobs that it causes. */
export interface Lane {
  batches: number[];
  /** Yields to all other work. */
  background: boolean;
}

/** docs/contributing/architecture.md, "When a job may run", explains how these fields decide a job's turn. */
export interface WorkRequest {
  key: string;
  job: object;
  stage: string;
  /** Set if only some of the stage's replicas can do it. It names their queue. */
  host?: string;
  /** Its place along the pipeline. Jobs wait for those of lower ranks. */
  rank: number;
  /** The key of one more job to wait for. */
  afterKey?: string;
  /** Its span: from the earliest time whose results it may change, to the latest time whose data it reads. */
  fromS: number;
  toS: number;
  /** It waits only for work on data from before this time. The default is `toS`. */
  waitsBeforeS?: number;
  dueUtcS?: number;
  /** How long it waits for other work before it goes ahead with what there is. */
  patienceS: number;
  /** No change of data made it necessary, so it may be dropped if its replay is cancelled. */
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
  /** The id of its BullMQ job, which the jobs of a bundle share. */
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

/** A bundle's jobs share their queries and one transaction, which cost a small job more than its computing. */
const BUNDLE_SIZE = 32;

/** How far into each line of the background lane a round looks, for each replica. That bounds its cost, and what the queues hold. */
const BACKGROUND_WINDOW = 4 * BUNDLE_SIZE;

function laneOfAll(lanes: Lane[]): Lane {
  return {
    batches: [...new Set(lanes.flatMap((lane) => lane.batches))],
    background: lanes.every((lane) => lane.background),
  };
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
      INSERT INTO work (key, job, stage, host, rank, after_key, from_s, to_s, waits_before_s, due_at, patience_s, batches, background,
        optional)
      SELECT DISTINCT ON (key) key, job, stage, host, rank, "afterKey", min("fromS") OVER same, max("toS") OVER same,
        "waitsBeforeS", min(greatest(now(), to_timestamp("dueUtcS"))) OVER same, min("patienceS") OVER same,
        ${lane.batches}::int[], ${lane.background}::boolean, bool_and(coalesce(optional, false)) OVER same
      FROM jsonb_to_recordset(${json(requests)}) AS r(key text, job jsonb, stage text, host text, rank smallint,
        "afterKey" text, "fromS" float8, "toS" float8, "waitsBeforeS" float8, "dueUtcS" float8, "patienceS" real, optional boolean)
      WINDOW same AS (PARTITION BY key) ORDER BY key
      ON CONFLICT (key) DO UPDATE SET
        version = work.version + 1,
        job = excluded.job,
        host = excluded.host,
        rank = excluded.rank,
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
   * Marks the work that is ready as dispatched. A job waits while any of a lower rank stands for data from before its
   * own end, so a bulk load solves each map once. That only saves effort: a job that runs too early runs again.
   * Nothing waits for a job whose host is absent. The SQL function `ready_keys` holds these rules.
   * Jobs of the `bundled` kinds go out in bundles, unless they have been tried before. While live work is on its way
   * to a map, a background line gives only its first job, and that only if it `trickles`.
   */
  takeReady(limit: number, bundled: string[] = [], trickles = true): Promise<Dispatch[]> {
    return this.db.query<Dispatch>`
      WITH ready AS (
        SELECT key, from_s, CASE WHEN job->>'kind' = ANY(${bundled}) AND attempts = 0
          THEN row(job->>'kind', background, batches)::text ELSE key END AS alike
        FROM work WHERE key = ANY((SELECT ready_keys(${limit}, ${BACKGROUND_WINDOW}, ${Number(trickles)}))::text[])
          -- Another relay may have come first. IS TRUE keeps the planner to the primary key.
          AND (dispatch IS NULL AND failed_at IS NULL AND due_at <= now()) IS TRUE
        FOR UPDATE SKIP LOCKED
      ), bundles AS MATERIALIZED (
        SELECT array_agg(key) AS keys, gen_random_uuid() AS id
        FROM (SELECT *, (row_number() OVER (PARTITION BY alike ORDER BY from_s, key) - 1) / ${BUNDLE_SIZE} AS bundle FROM ready) AS numbered
        GROUP BY alike, bundle
      ), taken AS (
        UPDATE work SET dispatch = id, dispatched_at = now() FROM bundles, unnest(keys) AS own WHERE key = own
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
      SELECT DISTINCT stage, host, dispatch FROM dispatched_work()
      WHERE dispatched_at <= now() - ${ageS} * interval '1 second'`;
  }

  /** Makes work ready to be dispatched again. Its earlier BullMQ job, should that still exist, will do nothing. */
  async recall(dispatches: string[]): Promise<void> {
    await this.db.query`
      UPDATE work SET dispatch = NULL
      WHERE key IN (SELECT key FROM work WHERE dispatch = ANY(${dispatches}::uuid[]) FOR UPDATE SKIP LOCKED)`;
  }

  /** Takes over from any earlier run of the same work. Keys whose dispatch is out of date are left out. */
  claim(keys: string[], dispatch: string): Promise<Claim[]> {
    return this.db.query<Claim>`
      WITH claimed AS (
        UPDATE work SET claim = gen_random_uuid(), attempts = attempts + 1
        WHERE key IN (SELECT key FROM work WHERE key = ANY(${keys}) AND dispatch = ${dispatch} ORDER BY key FOR UPDATE)
        RETURNING *)
      SELECT key, job, stage, claim, version, attempts, from_s AS "fromS", to_s AS "toS", batches, background
      FROM claimed ORDER BY key`;
  }

  /**
   * Saves a result and the work that it causes, and strikes the jobs off, all in one transaction. A job that was
   * requested again meanwhile stays, to run again. If another run has taken any of them over, nothing is saved.
   */
  finish(claims: Claim[], save: (session: Session) => Promise<WorkRequest[]> | WorkRequest[]): Promise<void> {
    const keys = claims.map(({ key }) => key);
    return this.db.transaction(async (session) => {
      const held = await session.query<Lane & { key: string }>`
        SELECT key, batches, background FROM work
        WHERE key = ANY(${keys}) AND claim = ANY(${claims.map(({ claim }) => claim)}::uuid[]) ORDER BY key FOR UPDATE`;
      const isWhole = held.length === claims.length;
      if (isWhole) await this.request(session, await save(session), laneOfAll(held));
      await session.query`
        WITH own AS (
          SELECT key, ${isWhole} AND version = claimed_version AS is_done
          FROM work JOIN unnest(${keys}::text[], ${claims.map(({ version }) => version)}::int[]) AS claims(key, claimed_version) USING (key)
          WHERE key = ANY(${held.map(({ key }) => key)})
        ), kept AS (
          UPDATE work SET dispatch = NULL, claim = NULL, attempts = 0, error = NULL, failing_since = NULL, requested_at = now()
          FROM own WHERE work.key = own.key AND NOT is_done
        ), struck AS (DELETE FROM work USING own WHERE work.key = own.key AND is_done RETURNING batches, stage)
        INSERT INTO batch_progress SELECT batch, stage, count(*) FROM struck, unnest(batches) AS batch GROUP BY 1, 2 ORDER BY 1
        ON CONFLICT (batch, stage) DO UPDATE SET done = batch_progress.done + excluded.done`;
    });
  }

  /** For jobs that the server refused. Their try does not count, so they run when it takes work again, however late. */
  async putOff(claims: Claim[], error: string, pauseS: number): Promise<void> {
    await this.db.query`
      UPDATE work SET dispatch = NULL, claim = NULL, attempts = attempts - 1, error = ${error}, due_at = now() + ${pauseS} * interval '1 second'
      WHERE key = ANY(${claims.map(({ key }) => key)}) AND claim = ANY(${claims.map(({ claim }) => claim)}::uuid[])`;
  }

  /** Gives the work that was set aside a fresh start, and says how much there was. */
  async retryFailed(stage?: string): Promise<number> {
    const retried = await this.db.query`
      UPDATE work SET failed_at = NULL, failing_since = NULL, error = NULL, attempts = 0, due_at = now(), requested_at = now()
      WHERE coalesce(failed_at, failing_since) IS NOT NULL AND stage = coalesce(${stage ?? null}, stage) RETURNING 1`;
    return retried.length;
  }

  /**
   * Tries the work again after a pause or, without one, sets it aside where it blocks nothing. A new request makes it
   * run again, but it counts as failed until it succeeds.
   */
  async fail(claim: Claim, error: string, pauseS?: number): Promise<void> {
    const givesUp = pauseS === undefined;
    await this.db.query`
      UPDATE work SET dispatch = NULL, claim = NULL, error = ${error.replaceAll('\0', '?')},
        due_at = now() + ${pauseS ?? 0} * interval '1 second',
        failed_at = CASE WHEN ${givesUp} AND version = ${claim.version} THEN now() END,
        attempts = CASE WHEN ${givesUp} AND version <> ${claim.version} THEN 0 ELSE attempts END,
        failing_since = coalesce(failing_since, CASE WHEN ${givesUp} THEN now() END)
      WHERE key = ${claim.key} AND claim = ${claim.claim}`;
  }
}
