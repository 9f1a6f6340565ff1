import { Injectable } from '@nestjs/common';
import { Database, json } from '../database';

export interface StageProgress {
  stage: string;
  done: number;
  pending: number;
}

export interface FailedWork {
  key: string;
  error: string;
}

@Injectable()
export class Batches {
  constructor(private readonly db: Database) {}

  /** Starts a run's batch. It takes on what interrupted runs left undone, since its maps may rest on that. */
  startRun(request: object, host: string): Promise<number> {
    return this.db.transaction(async (session) => {
      const [{ id }] = await session.query<{ id: number }>`
        INSERT INTO batches (kind, request) VALUES ('run', ${json(request)}) RETURNING id`;
      await session.query`
        UPDATE work SET batches = batches || ${id}::int
        WHERE failed_at IS NULL AND coalesce(host, ${host}) = ${host}
          AND batches && ARRAY(SELECT id FROM batches WHERE kind = 'run')`;
      return id;
    });
  }

  progress(batch: number): Promise<StageProgress[]> {
    return this.db.query`
      SELECT stage, coalesce(done, 0) AS done, coalesce(pending, 0) AS pending
      FROM (SELECT stage, done FROM batch_progress WHERE batch = ${batch}) AS finished
      FULL JOIN (
        SELECT stage, count(*)::int AS pending FROM work WHERE ${batch} = ANY(batches) AND is_pending(work) GROUP BY stage
      ) AS unfinished USING (stage)`;
  }

  failures(batch: number): Promise<FailedWork[]> {
    return this.db
      .query`SELECT key, error FROM work WHERE ${batch} = ANY(batches) AND failed_at IS NOT NULL ORDER BY key`;
  }
}
