import type { Ecef } from '@ionogrid/gnss';
import { Injectable } from '@nestjs/common';
import { Database, type Session } from '../../database';
import { json } from '../../sql-values';

/** `stopped` has no holder; `waiting` is between tries, with the reason in `error`. */
export type StreamState = 'stopped' | 'connecting' | 'streaming' | 'waiting' | 'unauthorized' | 'no-mountpoint';

/** A stream as a base for rovers. */
export type BaseReport = { positionM: Ecef } | { problem: string };

export interface StreamReport {
  name: string;
  state: StreamState;
  error?: string;
  lastDataUtcS?: number;
  base?: BaseReport;
}

/** Which collector holds each stream, and how it fares. Leases run on the database's clock alone. */
@Injectable()
export class Streams {
  constructor(private readonly db: Database) {}

  /**
   * Renews a collector's leases, and takes or gives up streams until it has an even share of those configured.
   * Gives the names of those that it then holds.
   */
  lease(holder: string, configured: { name: string; station?: string }[], leaseS: number): Promise<string[]> {
    const names = configured.map(({ name }) => name);
    return this.db.transaction(async (session) => {
      // Rounds take turns, so each sees the others' results. One that hangs must not hold up the rest.
      await session.query`SELECT set_config('idle_in_transaction_session_timeout', ${`${leaseS}s`}, true)`;
      await session.query`SELECT pg_advisory_xact_lock(hashtext('ionogrid streams'))`;
      await this.list(session, configured);
      const share = await this.shareOf(session, holder, names.length, leaseS);
      const held = await session.query<{ name: string }>`
        UPDATE streams SET holder = ${holder}, lease_until = now() + ${leaseS} * interval '1 second',
          state = CASE WHEN holder = ${holder} THEN state ELSE 'connecting' END
        WHERE name IN (
          SELECT name FROM streams WHERE name = ANY(${names}) AND (holder IS NULL OR holder = ${holder} OR lease_until < now())
          ORDER BY holder IS DISTINCT FROM ${holder}, name LIMIT ${share})
        RETURNING name`;
      const kept = held.map(({ name }) => name);
      await this.releaseAllBut(session, holder, kept);
      return kept;
    });
  }

  async report(holder: string, statuses: StreamReport[]): Promise<void> {
    const rows = statuses.map(({ base, ...status }) => ({ ...status, base: { ...base, holder } }));
    await this.db.query`
      UPDATE streams SET state = new.state, error = new.error, base = new.base,
        last_data_at = coalesce(to_timestamp(new."lastDataUtcS"), last_data_at)
      FROM jsonb_to_recordset(${json(rows)}) AS new(name text, state text, error text, base jsonb, "lastDataUtcS" float8)
      WHERE streams.name = new.name AND holder = ${holder} AND (streams.state, streams.error, streams.base, last_data_at)
        IS DISTINCT FROM (new.state, new.error, new.base, coalesce(to_timestamp(new."lastDataUtcS"), last_data_at))`;
  }

  /** Lets the others take over at once. */
  async leave(holder: string): Promise<void> {
    await this.db.query`DELETE FROM stream_holders WHERE holder = ${holder}`;
    await this.releaseAllBut(this.db, holder, []);
  }

  /** A number that no other block of any stream has. */
  async newPiece(session: Session): Promise<number> {
    const [{ piece }] = await session.query<{ piece: number }>`SELECT nextval('stream_pieces')::int AS piece`;
    return piece;
  }

  /** Makes sure that `newPiece` gives only higher numbers than this from now on. */
  async passPiece(piece: number): Promise<void> {
    await this.db
      .query`SELECT setval('stream_pieces', ${piece}) FROM stream_pieces WHERE last_value - (NOT is_called)::int < ${piece}`;
  }

  /** A stream that is no longer configured goes once nobody holds it. */
  private async list(session: Session, configured: { name: string; station?: string }[]): Promise<void> {
    await session.query`
      WITH wanted AS (SELECT * FROM jsonb_to_recordset(${json(configured)}) AS wanted(name text, station text)),
      dropped AS (
        DELETE FROM streams WHERE name NOT IN (SELECT name FROM wanted) AND (holder IS NULL OR lease_until < now()))
      INSERT INTO streams (name, station, state)
      SELECT name, station, 'stopped' FROM (SELECT * FROM wanted EXCEPT SELECT name, station FROM streams) AS changed
      ON CONFLICT (name) DO UPDATE SET station = excluded.station`;
  }

  /** The remainder goes to the first holders by name. */
  private async shareOf(session: Session, holder: string, streams: number, leaseS: number): Promise<number> {
    if (!streams) return 0;
    await session.query`DELETE FROM stream_holders WHERE alive_until < now()`;
    await session.query`
      INSERT INTO stream_holders VALUES (${holder}, now() + ${leaseS} * interval '1 second')
      ON CONFLICT (holder) DO UPDATE SET alive_until = excluded.alive_until`;
    const alive = await session.query<{ holder: string }>`SELECT holder FROM stream_holders ORDER BY holder`;
    return Math.ceil((streams - alive.findIndex((one) => one.holder === holder)) / alive.length);
  }

  private async releaseAllBut(session: Session, holder: string, kept: string[]): Promise<void> {
    await session.query`
      UPDATE streams SET holder = NULL, lease_until = NULL, state = 'stopped'
      WHERE holder = ${holder} AND name <> ALL(${kept})`;
  }
}
