import { messageOf, UserError } from '@ionogrid/common';
import { DAY_S, floorTo, isoDate, type Span } from '@ionogrid/gnss';
import { CompiledQuery, Kysely, PostgresDialect, type RawBuilder, sql } from 'kysely';
import { Pool } from 'pg';
import { copyRows } from './binary-copy';
import { asPsqlReadsIt, isUntrusted } from './connection-url';
import { INTERNAL_SCHEMA, migrate } from './migrations/migrate';
import { ensureReaderRole } from './migrations/reader-role';

const SESSION_SETTINGS = `SET search_path = ${INTERNAL_SCHEMA}; SET jit = off`;
const DEADLOCK = '40P01';
const DEADLOCK_TRIES = 5;
/** Retention may drop a partition, so one is taken to exist only for less time than a failed job is retried. */
const PARTITION_TRUST_MS = 5000;

export type PartitionedTable =
  | 'observations'
  | 'ephemerides'
  | 'orbit_deliveries'
  | 'skies'
  | 'arcs'
  | 'pierce_points'
  | 'bias_windows'
  | 'bias_solutions'
  | 'maps'
  | 'layered_bias_windows'
  | 'layered_bias_solutions'
  | 'layered_models'
  | 'layered_fields';

/** Runs queries, alone or within a transaction. */
export class Session {
  constructor(protected readonly db: Kysely<unknown>) {}

  /** A template tag: each `${value}` becomes a bound parameter, never text. */
  async query<Row = never>(strings: TemplateStringsArray, ...values: unknown[]): Promise<Row[]> {
    return (await sql<Row>(strings, ...values).execute(this.db)).rows;
  }

  async first<Row>(strings: TemplateStringsArray, ...values: unknown[]): Promise<Row | undefined> {
    return (await this.query<Row>(strings, ...values))[0];
  }
}

export class Database extends Session {
  private readonly partitionsSeen = new Set<string>();

  constructor(
    db: Kysely<unknown>,
    private readonly pool: Pool,
  ) {
    super(db);
  }

  static async open(url: string, connections = 12): Promise<Database> {
    const pool = new Pool({
      connectionString: asPsqlReadsIt(url),
      max: connections,
      connectionTimeoutMillis: 30_000,
      keepAlive: true,
      application_name: 'ionogrid',
    });
    // A lost connection also fails the query that next uses it, and that is where it is dealt with.
    pool.on('error', () => undefined);
    pool.on('connect', (client) => client.on('error', () => undefined));
    const dialect = new PostgresDialect({
      pool,
      onCreateConnection: async (connection) => {
        await connection.executeQuery(CompiledQuery.raw(SESSION_SETTINGS));
      },
    });
    const db: Kysely<unknown> = new Kysely({ dialect });
    try {
      await sql`SELECT`.execute(db);
    } catch (error) {
      await pool.end();
      const remedy = isUntrusted(error)
        ? "Check the host's name, and give its authority's certificate as sslrootcert in DATABASE_URL, or in NODE_EXTRA_CA_CERTS."
        : 'Check DATABASE_URL and the server.';
      throw new UserError(`Cannot connect to PostgreSQL: ${messageOf(error)}. ${remedy}`);
    }
    await migrate(db);
    await ensureReaderRole(db);
    return new Database(db, pool);
  }

  /** `body` may run again, after a deadlock. */
  async transaction<T>(body: (session: Session) => Promise<T>): Promise<T> {
    for (let tries = 1; ; tries++) {
      try {
        return await this.db.transaction().execute((transaction) => body(new Session(transaction)));
      } catch (error) {
        if ((error as { code?: string }).code !== DEADLOCK || tries === DEADLOCK_TRIES) throw error;
      }
    }
  }

  /** For a query that gives megabytes. `rowOf` gets each row's fields in PostgreSQL's binary form, as `copyRows` says. */
  async copy<Row>(select: RawBuilder<unknown>, rowOf: (fields: Buffer[]) => Row): Promise<Row[]> {
    const client = await this.pool.connect();
    try {
      await client.query(SESSION_SETTINGS);
      const rows = await copyRows(client, select.compile(this.db), rowOf);
      client.release();
      return rows;
    } catch (error) {
      client.release(true);
      throw error;
    }
  }

  /** Runs outside the caller's transaction, so that the new partition's locks are gone at once. */
  async ensurePartition(table: PartitionedTable, timeS: number): Promise<void> {
    const day = isoDate(floorTo(timeS, DAY_S));
    const key = `${table} ${day}`;
    if (this.partitionsSeen.has(key)) return;
    await this.query`SELECT ensure_partition(${table}, ${day})`;
    this.partitionsSeen.add(key);
    setTimeout(() => this.partitionsSeen.delete(key), PARTITION_TRUST_MS).unref();
  }

  close(): Promise<void> {
    return this.db.destroy();
  }
}

/** `pg` would write a bare array as a PostgreSQL array. jsonb cannot hold a NUL, which a damaged file may. */
export function json(value: unknown): RawBuilder<unknown> {
  const text = JSON.stringify(value)?.replace(/\\(u0000|.)/g, (escape, code) => (code === 'u0000' ? '?' : escape));
  return sql`${text ?? null}::jsonb`;
}

/** A value as it will come back from a jsonb column, so that the two can be compared. */
export function asStored<T>(value: T): T {
  return JSON.parse(JSON.stringify(value)) as T;
}

export function time(seconds: number): RawBuilder<unknown> {
  return sql`to_timestamp(${seconds})`;
}

/** The condition that a column's time lies in one of the spans. */
export function within(column: string, spans: Span[]): RawBuilder<unknown> {
  const tests = spans.map(
    ({ fromS, toS }) => sql`${sql.ref(column)} >= ${time(fromS)} AND ${sql.ref(column)} < ${time(toS)}`,
  );
  return sql`(${sql.join([sql`false`, ...tests], sql` OR `)})`;
}

export function secondsOf(column: string): RawBuilder<unknown> {
  return sql`date_part('epoch', ${sql.ref(column)})`;
}

export function bytesOf(array: ArrayBufferView): Buffer {
  return Buffer.from(array.buffer, array.byteOffset, array.byteLength);
}

/** A copy of its own: a small Buffer shares a pool, which is unaligned, and would all be sent to a worker thread. */
export function ownBuffer(bytes: Uint8Array): ArrayBuffer {
  return new Uint8Array(bytes).buffer;
}
