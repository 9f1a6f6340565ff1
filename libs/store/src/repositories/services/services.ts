import { Injectable } from '@nestjs/common';
import { sql } from 'kysely';
import { Database } from '../../database';
import { SCHEMA_VERSION } from '../../migrations/migrate';
import { secondsOf } from '../../sql-values';
import { CONFIGURATION_FINGERPRINT } from './configurations';

export interface RunningService {
  id: string;
  host: string;
  version: string;
  /** None while it is starting, or if it leaves the jobs to others. */
  stages: string[];
  /** The digest of its configuration, if it has one. */
  configuration?: string;
  /** It is a run whose own stations apply while it lasts. */
  setsStations?: boolean;
}

export interface Renewal {
  /** Whether the process still counted as live. */
  wasAlive: boolean;
  /** For a process that has a configuration. */
  configurationFingerprint: string | null;
  /** Release 0.2.0 has run `identify` jobs, and runs no more. */
  hasStaleSightings: boolean;
  /** How many live processes that take jobs started before it. */
  seniors: number;
}

/** The processes that take jobs. One that was killed stays listed until its time runs out. */
@Injectable()
export class Services {
  constructor(private readonly db: Database) {}

  /** Every process calls this every few seconds, so one query also tells whether anything needs a closer look. */
  async renew(service: RunningService, aliveS: number): Promise<Renewal> {
    const { id, host, version, stages, configuration = null, setsStations = false } = service;
    const [renewal] = await this.db.query<Renewal>`
      WITH gone AS (DELETE FROM services WHERE alive_until < now() - interval '1 hour' AND id <> ${id}),
      renewed AS (
        INSERT INTO services (id, host, version, stages, alive_until, database_fault, configuration, sets_stations, schema_version)
        VALUES (${id}, ${host}, ${version}, ${stages}, now() + ${aliveS} * interval '1 second', ${this.db.fault ?? null},
          ${configuration}, ${setsStations}, ${SCHEMA_VERSION})
        ON CONFLICT (id) DO UPDATE SET (stages, alive_until, database_fault, sets_stations)
          = (excluded.stages, excluded.alive_until, excluded.database_fault, excluded.sets_stations))
      SELECT EXISTS (SELECT FROM services WHERE id = ${id} AND alive_until > now()) AS "wasAlive",
        ${configuration ? CONFIGURATION_FINGERPRINT : sql`NULL`} AS "configurationFingerprint",
        EXISTS (SELECT FROM stale_sightings) AND NOT has_old_service('ipp-calculator') AS "hasStaleSightings",
        (SELECT count(*)::int FROM services WHERE alive_until > now() AND stages <> '{}'
          AND (started_at, id) < (SELECT started_at, id FROM services WHERE id = ${id})) AS seniors`;
    return renewal;
  }

  async leave(id: string): Promise<void> {
    await this.db.query`DELETE FROM services WHERE id = ${id}`;
  }

  running(): Promise<(RunningService & { startedUtcS: number })[]> {
    return this.db.query`
      SELECT id, host, version, stages, ${secondsOf('started_at')} AS "startedUtcS" FROM services
      WHERE alive_until > now() AND stages <> '{}' ORDER BY stages, host, started_at`;
  }

  /** During a rolling upgrade, a process of an earlier release would miss the samples in tails. */
  async allReadTails(): Promise<boolean> {
    return !(await this.db.first`SELECT 1 FROM services WHERE alive_until > now() AND schema_version IS NULL`);
  }

  /** Those of the stages that no running process serves. */
  async lacking<Stage extends string>(stages: readonly Stage[]): Promise<Stage[]> {
    const served = (await this.running()).flatMap((service) => service.stages);
    return stages.filter((stage) => !served.includes(stage));
  }
}
