import { Pool, type PoolClient, type PoolConfig } from 'pg';
import { type DatabaseFault, faultOf } from './faults';
import { firstAccepting, stateOf } from './find-server';
import { type Route, routesOf } from './routes';
import { Watchdog } from './watchdog';
import { WatchedClient } from './watched-client';

/** A new connection must read every partition's bounds again, which is slow when years are stored. */
const IDLE_MS = 600_000;
/** A fault counts for this long after it was last met. */
const FAULT_MS = 30_000;
const CLOSE_MS = 3000;

export interface PoolSettings extends Pick<PoolConfig, 'max' | 'options' | 'application_name'> {
  /** Of several hosts, it may take a standby. */
  readsOnly?: boolean;
  /** The same server with no pooler between. */
  directUrl?: string;
  /** Statements for each new session. Behind a pooler they are left to each transaction. */
  setUp?: string;
  warn?(message: string): void;
}

type Callback = (error?: Error, client?: PoolClient, release?: PoolClient['release']) => void;

/** A pool that finds its server as psql would, finds it again after a failover, and replaces connections that fall silent. */
export class ServerPool extends Pool {
  private readonly routes: Route[];
  private readonly held = new Set<WatchedClient>();
  private readonly idle = new Set<WatchedClient>();
  /** They are not to be handed out again. */
  private readonly retired = new WeakSet<object>();
  private readonly watchdog: Watchdog;
  private finding?: Promise<Route>;
  private route?: Route;
  private lastFault?: { fault: DatabaseFault; atMs: number };

  constructor(
    url: string,
    private readonly settings: PoolSettings,
  ) {
    const { max, options, application_name = 'ionogrid' } = settings;
    // Waiting for a turn has no time-out of its own, since every holder's wait has.
    super({
      max,
      options,
      application_name,
      idleTimeoutMillis: IDLE_MS,
      keepAlive: true,
      Client: WatchedClient as never,
    });
    this.routes = routesOf(url, !settings.readsOnly);
    const directRoutes = settings.directUrl ? routesOf(settings.directUrl, true) : [];
    this.watchdog = new Watchdog({ held: this.held, directRoutes, onSilence: (count) => this.afterSilence(count) });
    Object.assign(this.options, { onConnect: (client: WatchedClient) => this.prepare(client) });
    const move = (client: unknown, to?: Set<WatchedClient>): void => {
      for (const own of [this.held, this.idle]) own.delete(client as WatchedClient);
      to?.add(client as WatchedClient);
    };
    this.on('acquire', (client) => move(client, this.held));
    this.on('release', (_, client) => move(client, this.idle));
    this.on('remove', (client) => move(client));
    this.on('error', () => undefined);
  }

  /** What the server has lately refused work for. */
  get fault(): DatabaseFault | undefined {
    return this.lastFault && performance.now() - this.lastFault.atMs < FAULT_MS ? this.lastFault.fault : undefined;
  }

  /** Whether anything waits for the server. */
  get isWaiting(): boolean {
    return this.waitingCount > 0 || [...this.held].some((client) => client.isWaiting);
  }

  override connect(): Promise<PoolClient & WatchedClient>;
  override connect(callback: Callback): void;
  override connect(callback?: Callback): Promise<PoolClient> | void {
    const connecting = this.checkOut();
    if (!callback) return connecting;
    connecting.then((client) => callback(undefined, client, client.release), callback);
  }

  /** Connections that are still in use get a moment, and are then cut. */
  async close(): Promise<void> {
    const deadline = setTimeout(() => this.held.forEach((client) => client.sever('The process is stopping')), CLOSE_MS);
    await Promise.race([this.end(), new Promise((resolve) => setTimeout(resolve, CLOSE_MS + 500).unref())]);
    clearTimeout(deadline);
    this.watchdog.stop();
  }

  private async checkOut(): Promise<PoolClient> {
    const finding = (this.finding ??= this.findRoute());
    try {
      await finding;
      for (;;) {
        const client = await super.connect();
        if (!this.retired.has(client)) return client;
        client.release(true);
      }
    } catch (error) {
      if (this.finding === finding) this.finding = undefined;
      this.note(error);
      throw error;
    }
  }

  private async findRoute(): Promise<Route> {
    const route = await firstAccepting(this.routes);
    if (this.route && route.name !== this.route.name) {
      this.settings.warn?.(`PostgreSQL is now reached at ${route.name}, in place of ${this.route.name}.`);
      for (const client of this.held) client.sever('The database has moved to another server');
      this.dropIdle();
    }
    this.options.connectionString = route.url;
    return (this.route = route);
  }

  private async prepare(client: WatchedClient): Promise<void> {
    this.held.add(client);
    try {
      const state = await stateOf(client);
      if (!this.route?.accepts(state))
        throw new Error(`${this.route?.name} is not of the kind that target_session_attrs asks for`);
      // A pooler makes up the process id that it gives at the login.
      client.isPooled = state.pid !== (client as { processID?: number }).processID;
      if (this.settings.setUp && !client.isPooled) await client.query(this.settings.setUp);
    } finally {
      this.held.delete(client);
    }
    client.connection.on('errorMessage', (error: unknown) => {
      // A primary that was demoted may keep its connections. New ones find the new primary.
      if (this.note(error) !== 'read-only' || this.settings.readsOnly) return;
      this.dropIdle();
      this.finding = undefined;
      this.retired.add(client);
    });
  }

  private note(error: unknown): DatabaseFault | undefined {
    const fault = faultOf(error);
    if (fault) this.lastFault = { fault, atMs: performance.now() };
    return fault;
  }

  /** The idle connections took the same way, and each would cost as long a wait. */
  private afterSilence(count: number): WatchedClient[] {
    this.settings.warn?.(
      `${count === 1 ? 'A connection' : `${count} connections`} to PostgreSQL fell silent, and will be replaced.`,
    );
    this.finding = undefined;
    return this.dropIdle();
  }

  private dropIdle(): WatchedClient[] {
    const idle = [...this.idle];
    for (const client of idle) {
      this.retired.add(client);
      client.sever('The connection to PostgreSQL was given up');
    }
    return idle;
  }
}
