import { Injectable } from '@nestjs/common';
import { Database } from '../database';
import { secondsOf } from '../sql-values';

export interface RunningService {
  id: string;
  host: string;
  version: string;
  stages: string[];
}

/** The processes that take jobs. One that was killed stays listed until its time runs out. */
@Injectable()
export class Services {
  constructor(private readonly db: Database) {}

  async renew({ id, host, version, stages }: RunningService, aliveS: number): Promise<void> {
    await this.db.query`
      WITH gone AS (DELETE FROM services WHERE alive_until < now() - interval '1 hour' AND id <> ${id})
      INSERT INTO services (id, host, version, stages, alive_until, database_fault)
      VALUES (${id}, ${host}, ${version}, ${stages}, now() + ${aliveS} * interval '1 second', ${this.db.fault ?? null})
      ON CONFLICT (id) DO UPDATE SET (alive_until, database_fault) = (excluded.alive_until, excluded.database_fault)`;
  }

  async leave(id: string): Promise<void> {
    await this.db.query`DELETE FROM services WHERE id = ${id}`;
  }

  running(): Promise<(RunningService & { startedUtcS: number })[]> {
    return this.db.query`
      SELECT id, host, version, stages, ${secondsOf('started_at')} AS "startedUtcS" FROM services
      WHERE alive_until > now() ORDER BY stages, host, started_at`;
  }

  /** Those of the stages that no running process serves. */
  async lacking<Stage extends string>(stages: readonly Stage[]): Promise<Stage[]> {
    const served = (await this.running()).flatMap((service) => service.stages);
    return stages.filter((stage) => !served.includes(stage));
  }
}
