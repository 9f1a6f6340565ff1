import { Kysely, PostgresDialect, type RawBuilder, sql } from 'kysely';
import pLimit, { type LimitFunction } from 'p-limit';
import { copyRows } from './connection/binary-copy';
import type { DatabaseFault } from './connection/faults';
import { connectionRefusal, explained } from './connection/refusals';
import { type PoolSettings, ServerPool } from './connection/server-pool';
import { SESSION_SET_UP, sessionsOf, withSettings } from './connection/sessions';
import { indexStoredDays } from './migrations/index-stored-days';
import { isUpToDate, migrate } from './migrations/migrate';
import { ensureReaderRole } from './migrations/reader-role';
import { MissingPartition, type PartitionedTable, Partitions } from './partitions';

const DEADLOCK = '40P01';
const DEADLOCK_TRIES = 5;
/** Transactions leave this share of the pool to single queries, such as the relay's and the heartbeat's. */
const QUERIES_SHARE = 1 / 4;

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
  /** Whether its URL leads to a pooler. */
  isPooled = false;
  private readonly inTurn: LimitFunction;
  private readonly restartListeners = new Set<() => void>();
  private serverStart?: string;

  constructor(
    db: Kysely<unknown>,
    private readonly pool: ServerPool,
  ) {
    super(db, new Partitions());
    this.inTurn = pLimit(Math.max(1, Math.floor(pool.options.max * (1 - QUERIES_SHARE))));
  }

  /** Brings the schema up to date, unless it is opened only to read. */
  static async open(
    url: string,
    connections = 12,
    settings: Pick<PoolSettings, 'readsOnly' | 'directUrl' | 'warn'> & { variable?: string } = {},
  ): Promise<Database> {
    const pool = new ServerPool(url, { ...settings, max: connections, setUp: SESSION_SET_UP });
    const db: Kysely<unknown> = new Kysely({ dialect: new PostgresDialect({ pool: sessionsOf(pool) }) });
    const database = new Database(db, pool);
    try {
      const client = await pool.connect().catch((error: unknown) => {
        throw connectionRefusal(error, settings.variable ?? 'DATABASE_URL');
      });
      database.isPooled = client.isPooled;
      client.release();
      if (settings.readsOnly) return database;
      await migrate(db);
      await indexStoredDays(db);
      await ensureReaderRole(db);
      return database;
    } catch (error) {
      await pool.close();
      throw explained(error);
    }
  }

  /** What the server has lately refused this process's work for. */
  get fault(): DatabaseFault | undefined {
    return this.pool.fault;
  }

  /** Whether anything waits for the server. */
  get isWaiting(): boolean {
    return this.pool.isWaiting;
  }

  hasPresentSchema(): Promise<boolean> {
    return isUpToDate(this.db);
  }

  /** After a failover or a crash, the last commits may be gone. So whoever remembers what is stored must forget that. */
  onRestart(forget: () => void): void {
    this.restartListeners.add(forget);
  }

  /** Says whether the server is another than at the last call, or has restarted, and then tells those who asked. */
  async noticeRestart(): Promise<boolean> {
    const [{ start }] = await this.query<{ start: string }>`SELECT pg_postmaster_start_time()::text AS start`;
    const isNew = start !== (this.serverStart ?? start);
    this.serverStart = start;
    if (isNew) for (const forget of this.restartListeners) forget();
    return isNew;
  }

  /**
   * `body` may run again, after a deadlock or for a missing partition. It must query through its session alone: while
   * it waited for a second connection, the others might all be waiting too.
   */
  transaction<T>(body: (session: Session) => Promise<T>): Promise<T> {
    return this.inTurn(async () => {
      for (let deadlocks = 0; ;) {
        try {
          return await this.attempt(body);
        } catch (error) {
          if (error instanceof MissingPartition) await this.ensurePartition(error.table, error.timeS);
          else if ((error as { code?: string }).code !== DEADLOCK || ++deadlocks === DEADLOCK_TRIES) throw error;
        }
      }
    });
  }

  /** On a lost connection the rollback fails too, and its error must not hide the first. */
  private async attempt<T>(body: (session: Session) => Promise<T>): Promise<T> {
    let result: Promise<T> | undefined;
    try {
      return await this.db.transaction().execute((own) => (result = body(new Session(own, this.partitions))));
    } catch (error) {
      await result;
      throw error;
    }
  }

  /** For a query that gives megabytes. `rowOf` gets each row's fields in PostgreSQL's binary form, as `copyRows` says. */
  async copy<Row>(select: RawBuilder<unknown>, rowOf: (fields: Buffer[]) => Row): Promise<Row[]> {
    const client = await this.pool.connect();
    try {
      const rows = await withSettings(client, () => copyRows(client, select.compile(this.db), rowOf));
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
    return this.pool.close();
  }
}
