import { ServerPool } from './server-pool';

const RETRY_MS = 1000;

export interface ChannelHandlers {
  /** Any role that knows a channel's name can send one. */
  notified(channel: string, payload: string): void;
  /** Notifications may have been missed while the connection was lost. */
  resumed(): void;
  /** Its URL leads to a pooler, which passes on none. */
  pooled(): void;
  warn(message: string): void;
}

/** Hears notifications on a connection of its own, since a pool's connections come and go. */
export class ChannelListener {
  /** False while it has no connection, and behind a pooler. */
  isListening = false;
  private readonly pool: ServerPool;
  private retry?: NodeJS.Timeout;
  private leave?: () => void;
  private closed = false;

  constructor(
    url: string,
    private readonly channels: string[],
    private readonly handlers: ChannelHandlers,
  ) {
    this.pool = new ServerPool(url, { max: 1, application_name: 'ionogrid events', warn: handlers.warn });
  }

  /** Resolves after the first try, and keeps trying until it is closed. */
  async open(): Promise<void> {
    try {
      const client = await this.pool.connect();
      this.leave = () => client.release(true);
      if (client.isPooled || this.closed) {
        if (!this.closed) this.handlers.pooled();
        return this.release();
      }
      const leave = this.leave;
      client.on('notification', ({ channel, payload = '' }) => this.handlers.notified(channel, payload));
      client.once('error', () => this.leave === leave && this.replace());
      await client.query(this.channels.map((channel) => `LISTEN ${channel}`).join('; '));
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
