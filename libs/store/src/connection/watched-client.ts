import { randomBytes } from 'node:crypto';
import type { Socket } from 'node:net';
import { Client, type ClientConfig } from 'pg';

const CONNECT_MS = 8000;
const GOODBYE_MS = 2000;

/** Starts every query, so that another connection can find it in pg_stat_activity, behind a pooler too. */
export const TAG_START = '/* ionogrid ';

/** A connection that knows how long it has been quiet. */
export class WatchedClient extends Client {
  readonly tag = `${TAG_START}${randomBytes(6).toString('hex')} */`;
  /** A query is under way. */
  isWaiting = false;
  /** It leads to a pooler, which may give each transaction another session. */
  isPooled = false;
  private bytes = 0;
  private stirredAtMs = performance.now();

  constructor(readonly config: ClientConfig = {}) {
    super({ keepAlive: true, application_name: 'ionogrid', ...config, connectionTimeoutMillis: CONNECT_MS });
    // A lost connection also fails the query that next uses it, and that is where it is dealt with.
    this.on('error', () => undefined).on('drain', () => (this.isWaiting = false));
  }

  private get socket(): Socket {
    return this.connection.stream as Socket;
  }

  /** Since a byte last moved, or a query began. */
  get quietMs(): number {
    const bytes = this.socket.bytesRead + this.socket.bytesWritten - this.socket.writableLength;
    if (bytes !== this.bytes) [this.bytes, this.stirredAtMs] = [bytes, performance.now()];
    return performance.now() - this.stirredAtMs;
  }

  /** For a quiet that is known to be sound. */
  trust(): void {
    this.stirredAtMs = performance.now();
  }

  /** Fails its query, and sends nothing more. */
  sever(reason?: string): void {
    this.socket.destroy(reason ? new Error(reason) : undefined);
  }

  // `pg` gives this method seven signatures. All take the text, or an object with it, first.
  override query(first: unknown, ...rest: unknown[]): never {
    if (!this.isWaiting) this.trust();
    this.isWaiting = true;
    const given = (typeof first === 'string' ? { text: first } : first) as { text: string; submit?: unknown };
    const tagged = Object.assign(given.submit ? given : { ...given }, { text: `${this.tag} ${given.text}` });
    return Reflect.apply(super.query, this, [tagged, ...rest]) as never;
  }

  override end(callback?: unknown): never {
    // A silent server never answers a goodbye.
    setTimeout(() => this.sever(), GOODBYE_MS).unref();
    return Reflect.apply(super.end, this, [callback]) as never;
  }
}

/** Runs `body` on a connection of its own, which is cut if that takes longer than connecting may. */
export async function withShortConnection<T>(
  config: ClientConfig,
  body: (client: WatchedClient) => Promise<T>,
): Promise<T> {
  const client = new WatchedClient(config);
  const deadline = setTimeout(() => client.sever('PostgreSQL does not answer'), CONNECT_MS);
  try {
    await client.connect();
    return await body(client);
  } finally {
    clearTimeout(deadline);
    void client.end();
  }
}
