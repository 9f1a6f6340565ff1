import { CHANNELS } from '../repositories/announcements';
import { ServerPool } from './server-pool';

const RETRY_MS = 1000;

export interface MapHandlers {
  /** A notification is only a hint to look for new maps, since any role can send one. */
  notified(channel: string, payload: string): void;
  /** Maps may have been announced while the connection was lost. */
  resumed(): void;
  warn(message: string): void;
}

/** Hears of new maps and of disturbances on a connection of its own, since a pool's connections come and go. */
export class MapListener {
  /** False while it has no connection, and behind a pooler. */
  isListening = false;
  private readonly pool: ServerPool;
  private retry?: NodeJS.Timeout;
  private leave?: () => void;
  private closed = false;

  constructor(
    url: string,
    private readonly handlers: MapHandlers,
  ) {
    this.pool = new ServerPool(url, { max: 1, application_name: 'ionogrid events', warn: handlers.warn });
  }

  /** Resolves after the first try, and keeps trying until it is closed. */
  async open(): Promise<void> {
    try {
      const client = await this.pool.connect();
      this.leave = () => client.release(true);
      if (client.isPooled || this.closed) {
        if (!this.closed)
          this.handlers.warn(
            'A pooler passes on no notifications, so events come up to a second late. Set DATABASE_DIRECT_URL.',
          );
        return this.release();
      }
      const leave = this.leave;
      client.on('notification', ({ channel, payload = '' }) => this.handlers.notified(channel, payload));
      client.once('error', () => this.leave === leave && this.replace());
      await client.query(
        Object.values(CHANNELS)
          .map((channel) => `LISTEN ${channel}`)
          .join('; '),
      );
      this.isListening = true;
      if (this.retry) this.handlers.resumed();
    } catch {
      this.replace();
    }
  }

  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.retry);
    this.release();
    await this.pool.close();
  }

  private release(): void {
    this.leave?.();
    [this.leave, this.isListening] = [undefined, false];
  }

  /** One loss may be reported twice. */
  private replace(): void {
    this.release();
    clearTimeout(this.retry);
    if (!this.closed) this.retry = setTimeout(() => void this.open(), RETRY_MS);
  }
}
