import { UserError } from '@ionogrid/common';
import { setTimeout as sleep } from 'node:timers/promises';
import type { SparseLog } from '../../monitoring/sparse-log';
import { connectRedis, type RedisAccess } from './connect';
import { type RedisClient, Watchdog } from './watchdog';

/** Long enough for a silent connection to be replaced, and for the call to be answered on the new one. */
const CALL_MS = 20_000;
const PROBE_PAUSE_MS = 1000;
const NO_ANSWER = 'Redis does not answer. Check the server, and the network to it.';

/** A process's connections to Redis. ioredis would hold a call until Redis is back, so this gives each a deadline. */
export class RedisLink {
  /** Set by `open`. */
  access!: RedisAccess;
  private readonly watchdog: Watchdog;
  private readonly waiting = new Set<() => void>();
  private isSilent = false;

  private constructor(log: SparseLog) {
    this.watchdog = new Watchdog(log, (client) => void this.awaitAnswer(client));
  }

  static async open(url: string, log: SparseLog): Promise<RedisLink> {
    const link = new RedisLink(log);
    try {
      link.access = await link.inTime(connectRedis(url, link.watchdog));
      return link;
    } catch (error) {
      link.close();
      throw error;
    }
  }

  get isConnected(): boolean {
    return this.access.client.status === 'ready' && !this.isSilent;
  }

  /** Fails at once while Redis is away, so that calls do not pile up for its return. */
  async call<T>(send: () => Promise<T>): Promise<T> {
    if (!this.isConnected) throw new UserError(NO_ANSWER);
    return this.inTime(send());
  }

  inTime<T>(answer: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const forget = (): void => {
        clearTimeout(timer);
        this.waiting.delete(giveUp);
      };
      const giveUp = (): void => {
        forget();
        reject(new UserError(NO_ANSWER));
      };
      const timer = setTimeout(giveUp, CALL_MS);
      this.waiting.add(giveUp);
      void answer.then(resolve, reject).finally(forget);
    });
  }

  close(): void {
    for (const giveUp of this.waiting) giveUp();
    this.watchdog.close();
  }

  /** A cluster calls itself ready even while the node with our keys is silent. */
  private async awaitAnswer(client: RedisClient): Promise<void> {
    if (client !== this.access?.client || this.isSilent) return;
    this.isSilent = true;
    while (this.isSilent && client.status !== 'end')
      await client.exists(`${this.access.prefix}:writable`).then(
        () => (this.isSilent = false),
        () => sleep(PROBE_PAUSE_MS, undefined, { ref: false }),
      );
  }
}
