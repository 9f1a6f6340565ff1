import { Injectable } from '@nestjs/common';
import { Database, type Session } from '../database';
import { secondsOf } from '../sql-values';

const LISTED = 50;

export interface LateDelivery {
  location: string;
  problem: string;
  noticedUtcS: number;
}

/** The files and streams of the last week whose data came after the results that it would enter were final. */
@Injectable()
export class LateData {
  constructor(private readonly db: Database) {}

  /** Says whether that is news. */
  async note(session: Session, location: string, problem: string): Promise<boolean> {
    const noted = await session.query`
      INSERT INTO late_data AS old (location, problem) VALUES (${location}, ${problem})
      ON CONFLICT (location) DO UPDATE SET (problem, noticed_at) = (excluded.problem, now())
      WHERE old.problem <> excluded.problem OR old.noticed_at < now() - interval '1 hour' RETURNING 1`;
    return noted.length > 0;
  }

  /** The newest first. */
  list(): Promise<LateDelivery[]> {
    return this.db.query`
      SELECT location, problem, ${secondsOf('noticed_at')} AS "noticedUtcS" FROM late_data ORDER BY noticed_at DESC LIMIT ${LISTED}`;
  }

  async prune(): Promise<void> {
    await this.db.query`DELETE FROM late_data WHERE noticed_at < now() - interval '7 days'`;
  }
}
