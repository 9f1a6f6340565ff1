import { HOUR_S, isoTime, SLOT_S, type Span, WEEK_S, widenedBy } from '@ionogrid/gnss';
import { Injectable } from '@nestjs/common';
import { Database, type Session } from '../../database';
import { json, secondsOf, within } from '../../sql-values';

/** A pause starts at `firstS`, and doubles with each failure up to `longestS`. */
export interface BackOff {
  firstS: number;
  longestS: number;
}

export type Versions = Record<string, string | undefined>;

/** What has been asked of the archives, and how their servers answered. All collectors share it. */
@Injectable()
export class Downloads {
  constructor(private readonly db: Database) {}

  /** Files that are due a try are left out. */
  async statesOf(keys: string[]): Promise<Map<string, 'collected' | 'paused'>> {
    const rows = await this.db.query<{ key: string; collected: boolean }>`
      SELECT key, source IS NOT NULL AS collected FROM downloads
      WHERE key = ANY(${keys}) AND coalesce(retry_at > now(), source IS NOT NULL)`;
    return new Map(rows.map(({ key, collected }) => [key, collected ? 'collected' : 'paused']));
  }

  /**
   * Of these URLs, those that were collected whole and whose data for a span has not been dropped since. Orbits are
   * sought at the file's middle, where its neighbours' records do not reach.
   */
  async stillStored(urls: string[], { fromS, toS }: Span): Promise<Set<string>> {
    const rows = await this.db.query<{ location: string }>`
      SELECT location FROM sources WHERE location = ANY(${urls}) AND NOT EXISTS (
        SELECT FROM jsonb_to_recordset(reports) AS report(kind text, status text, "firstGpsS" float8, "lastGpsS" float8)
        WHERE CASE
          WHEN status IN ('damaged', 'unusable') THEN true
          WHEN kind = 'observations' THEN "lastGpsS" >= ${fromS} AND "firstGpsS" < ${toS} AND NOT EXISTS (
            SELECT FROM observations o
            WHERE o.source = sources.id AND ${within('slot', [{ fromS: fromS - SLOT_S + 1, toS }])})
          WHEN kind IN ('navigation', 'orbits') THEN NOT EXISTS (
            SELECT FROM ephemerides WHERE ${within('gps_time', [widenedBy({ fromS, toS }, WEEK_S)])} AND gps_time
              BETWEEN to_timestamp(("firstGpsS" + "lastGpsS") / 2 - ${2 * HOUR_S})
              AND to_timestamp(("firstGpsS" + "lastGpsS") / 2 + ${2 * HOUR_S}))
        END)`;
    return new Set(rows.map((row) => row.location));
  }

  /** Forgets the files whose periods began before a time, which ends each key. The schedule asks for those no more. */
  async prune(beforeUtcS: number): Promise<void> {
    await this.db.query`DELETE FROM downloads WHERE right(key, 16) COLLATE "C" < ${isoTime(beforeUtcS).slice(0, 16)}`;
  }

  /** No collector takes the jobs of an archive that has left the configuration. Says how many it dropped. */
  async dropJobsOfAllBut(archives: string[]): Promise<number> {
    const dropped = await this.db.query`
      DELETE FROM work WHERE job->>'kind' = 'fetch' AND claim IS NULL AND job->'file'->>'archive' <> ALL(${archives}::text[]) RETURNING 1`;
    return dropped.length;
  }

  /** By URL, what the server called the versions that were collected of a file that may still grow. */
  async versionsOf(key: string): Promise<Versions> {
    return (
      (await this.db.first<{ versions: Versions | null }>`SELECT versions FROM downloads WHERE key = ${key}`)
        ?.versions ?? {}
    );
  }

  /** A file that may still grow is due again after `refreshS`. */
  async markCollected(
    session: Session,
    key: string,
    location: string,
    growing?: { versions: Versions; refreshS: number },
  ): Promise<void> {
    await session.query`
      INSERT INTO downloads (key, source, versions, retry_at)
      SELECT ${key}, id, ${json(growing?.versions)}, now() + ${growing?.refreshS ?? null} * interval '1 second' FROM sources WHERE location = ${location}
      ON CONFLICT (key) DO UPDATE
      SET (source, versions, retry_at, failures, problem) = (excluded.source, excluded.versions, excluded.retry_at, 0, NULL)`;
  }

  /** Says how often it has been missed in a row. */
  async markMissed(session: Session, key: string, problem: string, { firstS, longestS }: BackOff): Promise<number> {
    const [{ failures }] = await session.query<{ failures: number }>`
      INSERT INTO downloads AS old (key, failures, retry_at, problem)
      VALUES (${key}, 1, now() + ${firstS} * interval '1 second', ${problem.replaceAll('\0', '?')})
      ON CONFLICT (key) DO UPDATE SET failures = old.failures + 1, problem = excluded.problem,
        retry_at = now() + least(${firstS} * 2 ^ least(old.failures, 30), ${longestS}) * interval '1 second'
      RETURNING failures`;
    return failures;
  }

  serversDown(servers: string[]): Promise<{ problem: string; retryUtcS: number; isPaused: boolean }[]> {
    return this.db.query`
      SELECT problem, ${secondsOf('retry_at')} AS "retryUtcS", retry_at > now() AS "isPaused"
      FROM servers_down WHERE server = ANY(${servers})`;
  }

  /** When a server's pause ends, one caller may try it. The next pause starts at once, and keeps the others out. */
  async takeProbe(server: string, { firstS, longestS }: BackOff): Promise<boolean> {
    const taken = await this.db.query`
      UPDATE servers_down SET failures = failures + 1,
        retry_at = now() + least(${firstS} * 2 ^ least(failures, 30), ${longestS}) * interval '1 second'
      WHERE server = ${server} AND retry_at <= now() RETURNING 1`;
    return taken.length > 0;
  }

  async markServerDown(server: string, problem: string, pauseS: number): Promise<void> {
    await this.db.query`
      INSERT INTO servers_down AS old (server, problem, retry_at)
      VALUES (${server}, ${problem.replaceAll('\0', '?')}, now() + ${pauseS} * interval '1 second')
      ON CONFLICT (server) DO UPDATE SET problem = excluded.problem, retry_at = greatest(old.retry_at, excluded.retry_at)`;
  }

  async markServerUp(server: string): Promise<void> {
    await this.db.query`DELETE FROM servers_down WHERE server = ${server}`;
  }
}
