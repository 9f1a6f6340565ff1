import { DAY_S, WEEK_S } from '@ionogrid/gnss';
import { Injectable } from '@nestjs/common';
import { setTimeout as sleep } from 'node:timers/promises';
import { type DatabaseFault } from '../../connection/faults';
import { Database } from '../../database';
import { secondsOf, within } from '../../sql-values';

const ANSWER_WAIT_MS = 2000;
const LISTED_FAILURES = 50;

/** How the error of a job that could not change an output file starts. */
export const OUTPUT_FAULT = 'Cannot write';

export interface StreamStatus {
  name: string;
  station: string | null;
  state: string;
  collector: string | null;
  error: string | null;
  lastDataUtcS: number | null;
}

export interface QueueDepth {
  stage: string;
  /** Its time has not come. */
  scheduled: number;
  /** Behind upstream work, or not relayed yet. */
  waiting: number;
  queued: number;
  running: number;
  failed: number;
}

export interface NewestMap {
  region: string;
  profile: string;
  /** Whether it follows new data. */
  live: boolean;
  cadenceMinutes: number;
  epochUtcS: number | null;
  revision: number | null;
  newestDataUtcS: number | null;
  /** The newest map's, and the highest of the event that is under way, as places in `SEVERITIES`. */
  level: number | null;
  eventLevel: number;
  fault: string | null;
}

export interface OrbitWait {
  station: string;
  hours: number;
  fromGpsS: number;
  toGpsS: number;
}

export interface FailedJob {
  key: string;
  stage: string;
  error: string;
  attempts: number;
  failedUtcS: number;
}

/** What an operator wants to know. */
@Injectable()
export class Status {
  constructor(private readonly db: Database) {}

  databaseAnswers(): Promise<boolean> {
    const answered = this.db.query`SELECT`.then(
      () => true,
      () => false,
    );
    return Promise.race([answered, sleep(ANSWER_WAIT_MS, false, { ref: false })]);
  }

  /** The server's free connections, and what it has lately refused any service's work for. */
  async database(): Promise<{ freeConnections: number; faults: DatabaseFault[] }> {
    const [{ free, reported }] = await this.db.query<{ free: number; reported: DatabaseFault[] }>`
      SELECT greatest(0, least(
          current_setting('max_connections')::int - current_setting('superuser_reserved_connections')::int
            - coalesce(current_setting('reserved_connections', true)::int, 0) - (SELECT sum(numbackends) FROM pg_stat_database),
          (SELECT nullif(datconnlimit, -1) - pg_stat_get_db_numbackends(oid) FROM pg_database WHERE datname = current_database()),
          (SELECT nullif(rolconnlimit, -1) - (SELECT count(*) FROM pg_stat_activity WHERE usename = rolname) FROM pg_roles WHERE rolname = session_user)
        ))::int AS free,
        ARRAY(SELECT DISTINCT database_fault FROM services WHERE database_fault IS NOT NULL AND alive_until > now()) AS reported`;
    const faults = [...reported, ...(free ? [] : ['no-connections' as const])];
    return { freeConnections: free, faults: [...new Set(faults)].sort() };
  }

  streams(): Promise<StreamStatus[]> {
    return this.db.query`
      SELECT name, station, CASE WHEN lease_until > now() THEN state ELSE 'stopped' END AS state,
        CASE WHEN lease_until > now() THEN holder END AS collector, error, ${secondsOf('last_data_at')} AS "lastDataUtcS"
      FROM streams ORDER BY name`;
  }

  /** Archives' servers that are being backed off from, and files that came damaged or not at all. */
  archiveProblems(): Promise<{ subject: string; failures: number; problem: string }[]> {
    return this.db.query`
      (SELECT server AS subject, failures, problem FROM servers_down ORDER BY server)
      UNION ALL
      (SELECT key, failures, problem FROM downloads WHERE source IS NULL AND retry_at > now() ORDER BY key LIMIT ${LISTED_FAILURES})`;
  }

  queueDepths(stages: readonly string[]): Promise<QueueDepth[]> {
    return this.db.query`
      SELECT stage,
        count(*) FILTER (WHERE failed_at IS NULL AND dispatch IS NULL AND due_at > now())::int AS scheduled,
        count(*) FILTER (WHERE failed_at IS NULL AND dispatch IS NULL AND due_at <= now())::int AS waiting,
        count(dispatch) FILTER (WHERE claim IS NULL)::int AS queued,
        count(dispatch) FILTER (WHERE claim IS NOT NULL)::int AS running,
        count(coalesce(failed_at, failing_since))::int AS failed
      FROM unnest(${stages}::text[]) WITH ORDINALITY AS stages(stage, place) LEFT JOIN work USING (stage)
      GROUP BY stage, place ORDER BY place`;
  }

  newestMaps(): Promise<NewestMap[]> {
    return this.db.query`
      SELECT region, profile, live, (settings->'cadenceMinutes')::int AS "cadenceMinutes",
        ${secondsOf('epoch')} AS "epochUtcS", revision, newest_data_s AS "newestDataUtcS", provenance->>'fault' AS fault,
        (SELECT level FROM map_levels WHERE product = products.id AND epoch = newest.epoch) AS level,
        (SELECT coalesce(max(peak), 0) FROM disturbances_of(id, epoch - interval '7 days', epoch) WHERE is_ongoing) AS "eventLevel"
      FROM products LEFT JOIN newest_map(id) AS newest ON true ORDER BY live DESC, region, profile`;
  }

  /** Hours of which no sample could be located. */
  waitingForOrbits(): Promise<OrbitWait[]> {
    return this.db.query`
      SELECT station, count(*)::int AS hours, date_part('epoch', min(slot)) AS "fromGpsS",
        date_part('epoch', max(slot)) + 3600 AS "toGpsS"
      FROM slots_without_orbits GROUP BY station ORDER BY station`;
  }

  /** Satellites that lack an orbit in the newest day of data. */
  async satellitesWithoutOrbit(): Promise<string[]> {
    const [{ newestS }] = await this.db.query<{ newestS: number | null }>`
      SELECT date_part('epoch', max(last_observation)) AS "newestS" FROM stations`;
    if (newestS === null) return [];
    const rows = await this.db.query<{ satellite: string }>`
      SELECT DISTINCT unnest(without_orbit) AS satellite FROM pierce_points
      WHERE ${within('slot', [{ fromS: newestS - DAY_S + 1, toS: newestS + WEEK_S }])} ORDER BY 1`;
    return rows.map((row) => row.satellite);
  }

  /** Jobs that need the files of a machine on which no service runs, such as those of an interrupted run. */
  strandedJobs(): Promise<{ host: string; stage: string; jobs: number }[]> {
    return this.db.query`
      SELECT host, stage, count(*)::int AS jobs FROM work WHERE host IS NOT NULL AND failed_at IS NULL AND is_stranded(work) GROUP BY 1, 2 ORDER BY 1, 2`;
  }

  failedJobs(): Promise<FailedJob[]> {
    return this.db.query`
      SELECT key, stage, error, attempts, ${secondsOf('since')} AS "failedUtcS" FROM work, coalesce(failing_since, failed_at) AS since
      WHERE since IS NOT NULL ORDER BY since DESC LIMIT ${LISTED_FAILURES}`;
  }

  /** From a file's first failed try until it is written. */
  outputProblems(): Promise<{ region: string; profile: string; problem: string }[]> {
    return this.db.query`
      SELECT DISTINCT ON (region, profile) region, profile, error AS problem FROM work JOIN products ON id = (job->'product')::int
      WHERE stage = 'publisher' AND starts_with(error, ${OUTPUT_FAULT}) ORDER BY region, profile, from_s DESC`;
  }

  /** For each configured product with an output folder: how long its oldest unwritten change has been waiting. */
  outputDelays(): Promise<{ region: string; profile: string; delayS: number }[]> {
    return this.db.query`
      SELECT region, profile, (
        SELECT coalesce(date_part('epoch', now() - min(requested_at)), 0) FROM work
        WHERE stage = 'publisher' AND NOT background AND job->'product' = to_jsonb(id)) AS "delayS"
      FROM products WHERE live AND output IS NOT NULL`;
  }

  /** In each product's newest map. */
  suspectStations(): Promise<{ station: string; region: string; profile: string; problem: string }[]> {
    return this.db.query`
      SELECT used.id AS station, region, profile, suspect AS problem
      FROM products, newest_map(products.id) AS newest,
        jsonb_to_recordset(provenance->'stations') AS used(id text, suspect text)
      WHERE suspect IS NOT NULL AND (live OR NOT EXISTS (SELECT FROM products WHERE live)) ORDER BY 1, 2, 3`;
  }

  excludedStations(): Promise<{ station: string; region: string }[]> {
    return this.db.query`
      SELECT DISTINCT station, region FROM products, jsonb_array_elements_text(settings->'exclude') AS station
      WHERE live OR NOT EXISTS (SELECT FROM products WHERE live) ORDER BY 1, 2`;
  }

  /** Files of the last week that could not be read whole. */
  faultyFiles(): Promise<{ file: string; problem: string }[]> {
    return this.db.query`
      SELECT report->>'file' AS file, report->'problems'->>0 AS problem FROM sources, jsonb_array_elements(reports) AS report
      WHERE collected_at > now() - interval '7 days' AND report->>'status' IN ('damaged', 'unusable')
      ORDER BY collected_at DESC LIMIT ${LISTED_FAILURES}`;
  }
}
