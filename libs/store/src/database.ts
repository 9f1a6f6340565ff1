import { messageOf, UserError } from '@ionogrid/common';
import { CompiledQuery, Kysely, PostgresDialect, type RawBuilder, sql } from 'kysely';
import pLimit, { type LimitFunction } from 'p-limit';
import { Pool } from 'pg';
import { copyRows } from './binary-copy';
import { asPsqlReadsIt, isUntrusted } from './connection-url';
import { indexStoredDays } from './migrations/index-stored-days';
import { INTERNAL_SCHEMA, migrate } from './migrations/migrate';
import { ensureReaderRole } from './migrations/reader-role';
import { MissingPartition, type PartitionedTable, Partitions } from './partitions';

const SESSION_SETTINGS = `SET search_path = ${INTERNAL_SCHEMA}; SET jit = off`;
const DEADLOCK = '40P01';
const DEADLOCK_TRIES = 5;
/** Transactions leave this share of the pool to single queries, such as the relay's and the heartbeat's. */
const QUERIES_SHARE = 1 / 4;
/** A new connection must read every partition's bounds again, which is slow when years are stored. */
const IDLE_MS = 10 * 60_000;

/** Runs queries, alone or within a transaction. */
export class Session {
  constructor(
    protected readonly db: Kysely<unknown>,
    protected readonly partitions: Partitions,
  ) {}

  /** A template tag: each `${value}` becomes a bound parameter, never text. */
  async query<Row = never>(strings: TemplateStringsArray, ...values: unknown[]): Promise<Row[]> {
    return (await sql<Row>(strings, ...values).execute(this.db)).rows;
  }

  async first<Row>(strings: TemplateStringsArray, ...values: unknown[]): Promise<Row | undefined> {
    return (await this.query<Row>(strings, ...values))[0];
  }

  /** Call before an insert. If the partition is missing, the transaction ends, and runs again once it has been made. */
  ensurePartition(table: PartitionedTable, timeS: number): Promise<void> {
    return this.partitions.check(this.db, table, timeS);
  }
}

export class Database extends Session {
  private readonly inTurn: LimitFunction;

  constructor(
    db: Kysely<unknown>,
    private readonly pool: Pool,
  ) {
    super(db, new Partitions());
    this.inTurn = pLimit(Math.ceil(pool.options.max * (1 - QUERIES_SHARE)));
  }

  static async open(url: string, connections = 12): Promise<Database> {
    const pool = new Pool({
      connectionString: asPsqlReadsIt(url),
      max: connections,
      connectionTimeoutMillis: 30_000,
      idleTimeoutMillis: IDLE_MS,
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
    await indexStoredDays(db);
    await ensureReaderRole(db);
    return new Database(db, pool);
  }

  /**
   * `body` may run again, after a deadlock or for a missing partition. It must query through its session alone: while
   * it waited for a second connection, the others might all be waiting too.
   */
  transaction<T>(body: (session: Session) => Promise<T>): Promise<T> {
    return this.inTurn(async () => {
      for (let deadlocks = 0; ;) {
        try {
          return await this.db.transaction().execute((own) => body(new Session(own, this.partitions)));
        } catch (error) {
          if (error instanceof MissingPartition) await this.ensurePartition(error.table, error.timeS);
          else if ((error as { code?: string }).code !== DEADLOCK || ++deadlocks === DEADLOCK_TRIES) throw error;
        }
      }
    });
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

  override ensurePartition(table: PartitionedTable, timeS: number): Promise<void> {
    return this.partitions.make(this.db, table, timeS);
  }

  close(): Promise<void> {
    return this.db.destroy();
  }
}
