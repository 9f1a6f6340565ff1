import { setTimeout as sleep } from 'node:timers/promises';
import { faultOf } from './faults';
import { firstAccepting } from './find-server';
import { type Route } from './routes';
import { TAG_START, type WatchedClient, withShortConnection } from './watched-client';

/** After this long without a byte, the server is asked whether it is still working on the query. */
const SUSPECT_MS = 10_000;
/** An answer that the server had just sent arrives within this. */
const IN_FLIGHT_MS = 1000;
/** How long a query may go unchecked while the server has no connection left to ask on. */
const UNCHECKED_MS = 300_000;
/** A connection that is held without a query, in a transaction or to listen, shows this often that both ends live. */
const PING_MS = 4000;
/** The server ends a transaction whose process has shown no life for this long. */
export const FROZEN_S = 20;

/** Of these, the connections whose queries the server is working on. Waiting for a lock counts, and waiting for the client does not. */
async function working(probe: WatchedClient, clients: WatchedClient[]): Promise<WatchedClient[]> {
  // A process that froze in the middle of a message is not idle, so the server's own time-out misses it.
  await probe.query(
    `SELECT pg_terminate_backend(pid) FROM pg_stat_activity
    WHERE query ^@ $1 AND state = 'active' AND wait_event_type = 'Client' AND query_start < now() - $2 * interval '1 second'
      AND usename = session_user AND pid IN (SELECT unnest(pg_blocking_pids(pid)) FROM pg_stat_activity WHERE wait_event_type = 'Lock')`,
    [TAG_START, FROZEN_S],
  );
  const { rows } = (await probe.query(
    `SELECT left(query, 40) AS start FROM pg_stat_activity WHERE state IN ('active', 'disabled') AND wait_event_type IS DISTINCT FROM 'Client'
      AND usename = session_user AND pid <> pg_backend_pid()`,
  )) as { rows: { start: string }[] };
  // With track_activities off, the server shows no query, and any session may be the one.
  return clients.filter(({ tag }) => rows.some(({ start }) => !start || start.startsWith(tag)));
}

/** The server would keep their locks and their places. Behind a pooler, an idle session is no longer theirs. */
async function endSessionsOf(probe: WatchedClient, clients: WatchedClient[]): Promise<void> {
  await probe.query(
    `SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE query ^@ ANY($1) AND (state <> 'idle' OR $2)`,
    [clients.map(({ tag }) => tag), !clients[0].isPooled],
  );
}

export interface Watched {
  /** Those that are checked out of the pool. */
  held: Set<WatchedClient>;
  /** Where to ask if a pooler has no session to spare. */
  directRoutes: Route[];
  /** Called once some have been cut. Gives others that it has cut because of that. */
  onSilence(count: number): WatchedClient[];
}

/**
 * Gives every wait on PostgreSQL a deadline, without cutting long work short: a query may take any time while a second
 * connection finds the server at work on it.
 */
export class Watchdog {
  private readonly timer = setInterval(() => this.look(), 1000).unref();
  private checking?: Promise<void>;

  constructor(private readonly pool: Watched) {}

  stop(): void {
    clearInterval(this.timer);
  }

  private look(): void {
    for (const client of this.pool.held)
      if (!client.isWaiting && client.quietMs > PING_MS) client.query('SELECT', () => undefined);
    const suspects = [...this.pool.held].filter((client) => client.isWaiting && client.quietMs > SUSPECT_MS);
    if (suspects.length) this.checking ??= this.check(suspects).finally(() => (this.checking = undefined));
  }

  private async check(suspects: WatchedClient[]): Promise<void> {
    const { config, isPooled } = suspects[0];
    const cut = (limitMs: number): WatchedClient[] => {
      const silent = suspects.filter(
        (client) => this.pool.held.has(client) && client.isWaiting && client.quietMs > limitMs,
      );
      for (const client of silent) {
        this.pool.held.delete(client);
        client.sever('The connection to PostgreSQL fell silent');
      }
      return silent.length ? [...silent, ...this.pool.onSilence(silent.length)] : [];
    };
    const ask = async (probe: WatchedClient): Promise<void> => {
      const sound = await working(probe, suspects);
      for (const client of sound) client.trust();
      if (sound.length === suspects.length) return;
      await sleep(IN_FLIGHT_MS);
      const gone = cut(SUSPECT_MS);
      if (gone.length) await endSessionsOf(probe, gone);
    };
    const askDirectly = async (error: unknown): Promise<void> => {
      if (!isPooled || !this.pool.directRoutes.length) throw error;
      await withShortConnection({ connectionString: (await firstAccepting(this.pool.directRoutes)).url }, ask);
    };
    await withShortConnection(config, ask)
      .catch(askDirectly)
      .catch((error: unknown) => cut(faultOf(error) === 'no-connections' ? UNCHECKED_MS : SUSPECT_MS));
  }
}
