import { Injectable } from '@nestjs/common';
import { Database, type Session } from '../../database';
import { json } from '../../sql-values';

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
      const id = await this.start(session, 'run', request);
      await session.query`
        UPDATE work SET batches = batches || ${id}::int
        WHERE failed_at IS NULL AND coalesce(host, ${host}) = ${host}
          AND batches && ARRAY(SELECT id FROM batches WHERE kind = 'run')`;
      return id;
    });
  }

  async start(session: Session, kind: 'run' | 'restoration', request: object): Promise<number> {
    const [{ id }] = await session.query<{
      id: number;
    }>`INSERT INTO batches (kind, request) VALUES (${kind}, ${json(request)}) RETURNING id`;
    return id;
  }

  /** Whether any is a replay or a run: an operator's request to make results anew. */
  async askForResults(session: Session, batches: number[]): Promise<boolean> {
    if (!batches.length) return false;
    return !!(await session.first`SELECT FROM batches WHERE id = ANY(${batches}::int[]) AND kind IN ('replay', 'run')`);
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
