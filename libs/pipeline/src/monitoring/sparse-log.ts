import type { Logger } from 'pino';

const REPEAT_MS = 30_000;
/** Messages that start alike count as one, since their ends may name a script or a job. */
const KEY_LENGTH = 60;

/** Warns of a lasting fault twice a minute, however many connections and attempts meet it. */
export class SparseLog {
  private readonly saidAtMs = new Map<string, number>();

  constructor(private readonly log: Logger) {}

  warn(message: string, fields: object = {}): void {
    const nowMs = performance.now();
    for (const [key, atMs] of this.saidAtMs) if (nowMs - atMs > REPEAT_MS) this.saidAtMs.delete(key);
    const key = message.slice(0, KEY_LENGTH);
    if (this.saidAtMs.has(key)) return;
    this.saidAtMs.set(key, nowMs);
    this.log.warn(fields, message);
  }
}
