import type { FileReport } from '@ionogrid/formats';
import { DAY_S, SLOT_S, type Span } from '@ionogrid/gnss';
import { Injectable } from '@nestjs/common';
import { sql } from 'kysely';
import { Database, type Session } from '../../database';
import { json, within } from '../../sql-values';
import { isStation } from '../stations/stations';

export interface StoredSource {
  id: number;
  location: string;
  /** Null for a stream, and for a file that release 0.1.0 read. */
  digest: string | null;
  reports: FileReport[];
}

const SOURCE = sql`id, location, digest, reports`;

export interface FileFacts {
  fingerprint?: string;
  digest?: string;
  /** The day that the user gave for a recording. */
  dateUtcS?: number;
  /** The name that the user gave to its station. */
  station?: string;
}

/** The files and streams that data came from. */
@Injectable()
export class Sources {
  constructor(private readonly db: Database) {}

  async idOf(session: Session, location: string): Promise<number> {
    const [{ id }] = await session.query<{ id: number }>`
      INSERT INTO sources (location) VALUES (${location})
      ON CONFLICT (location) DO UPDATE SET collected_at = now() RETURNING id`;
    return id;
  }

  async saveReports(session: Session, source: number, reports: FileReport[], facts: FileFacts): Promise<void> {
    await session.query`
      UPDATE sources SET reports = ${json(reports)}, fingerprint = ${facts.fingerprint ?? null},
        digest = coalesce(${facts.digest ?? null}, digest), date_s = ${facts.dateUtcS ?? null}, given_station = ${facts.station ?? null}
      WHERE id = ${source}`;
  }

  /** By its whole location, or else by how that ends. */
  async named(names: string[]): Promise<StoredSource[]> {
    const exact = await this.db.query<StoredSource>`SELECT ${SOURCE} FROM sources WHERE location = ANY(${names})`;
    if (exact.length) return exact.slice(0, 1);
    const ending = `/${names[0]}`;
    return this.db.query`
      SELECT ${SOURCE} FROM sources WHERE right(location, ${[...ending].length}::int) = ${ending} ORDER BY location LIMIT 20`;
  }

  /** The other files that hold the same data. */
  copiesOf({ id, digest }: StoredSource): Promise<StoredSource[]> {
    return this.db.query`SELECT ${SOURCE} FROM sources WHERE digest = ${digest} AND id <> ${id} ORDER BY location`;
  }

  /** The orbit files of a span that release 0.1.0 read, which did not note each record's source. */
  untracedOrbitFiles(session: Session, { fromS, toS }: Span): Promise<StoredSource[]> {
    return session.query`
      SELECT ${SOURCE} FROM sources WHERE digest IS NULL AND EXISTS (
        SELECT FROM jsonb_to_recordset(reports) AS (kind text, "firstGpsS" float8, "lastGpsS" float8)
        WHERE kind IN ('navigation', 'orbits', 'rtcm') AND "firstGpsS" < ${toS} AND "lastGpsS" >= ${fromS})`;
  }

  async fingerprintsOf(paths: string[]): Promise<Map<string, string>> {
    const rows = await this.db.query<{ location: string; fingerprint: string }>`
      SELECT location, fingerprint FROM sources WHERE location = ANY(${paths}) AND fingerprint IS NOT NULL`;
    return new Map(rows.map((row) => [row.location, row.fingerprint]));
  }

  /** Where the stored observations of a span came from, and any observations and orbits that retention has dropped from it. */
  holding(
    { fromS, toS }: Span,
    station?: string,
  ): Promise<{ location: string; dateUtcS: number | null; station: string | null }[]> {
    return this.db.query`
      SELECT location, date_s AS "dateUtcS", given_station AS station FROM sources WHERE id IN (
        SELECT source FROM observations
        WHERE ${within('slot', [{ fromS: fromS - SLOT_S + 1, toS }])} AND ${isStation(station)}
        UNION SELECT source FROM source_days
        WHERE kind IN ('observations', 'orbits') AND NOT is_stored AND ${within('day', [{ fromS: fromS - DAY_S + 1, toS }])})`;
  }

  async reportsOf(locations: string[]): Promise<FileReport[]> {
    const rows = await this.db.query<{ reports: FileReport[] }>`
      SELECT reports FROM sources WHERE location = ANY(${locations}) ORDER BY location`;
    return rows.flatMap((row) => row.reports);
  }
}
