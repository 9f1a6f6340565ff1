import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { scratch } from './row';

const FOLLOW_MS = 500;

/** Runs before a service's own code, in each of its threads. */
function preloadOf(offsetFile: string): string {
  return `
    const trueNow = Date.now;
    let aheadMs;
    const follow = () => (aheadMs = 1000 * require('node:fs').readFileSync(${JSON.stringify(offsetFile)}, 'utf8'));
    follow();
    setInterval(follow, ${FOLLOW_MS}).unref();
    Date.now = () => trueNow() + aheadMs;`;
}

/**
 * A time of day for the services' `Date.now()` and their database's `now()`. It runs at the true rate, and can be set.
 * libfaketime will not do: PostgreSQL's signal handlers see the true time through it, and so its time-outs fire at once.
 */
export class FakeClock {
  /** For the services. */
  readonly env: { NODE_OPTIONS: string };
  private readonly offsetFile: string;
  private aheadS = 0;

  private constructor(private readonly asSuperuser: (sql: string) => Promise<unknown>) {
    const folder = scratch();
    const preload = join(folder, 'clock.cjs');
    this.offsetFile = join(folder, 'offset');
    writeFileSync(preload, preloadOf(this.offsetFile));
    this.env = { NODE_OPTIONS: `${process.env.NODE_OPTIONS ?? ''} --require ${JSON.stringify(preload)}` };
  }

  /** The database must be a scratch one, and have no schema yet. */
  static async start(utcS: number, asSuperuser: (sql: string) => Promise<unknown>): Promise<FakeClock> {
    await asSuperuser('ALTER FUNCTION pg_catalog.now() RENAME TO true_now');
    const clock = new FakeClock(asSuperuser);
    await clock.set(utcS);
    return clock;
  }

  get utcS(): number {
    return Date.now() / 1000 + this.aheadS;
  }

  /** Resolves when every process has followed. */
  async set(utcS: number): Promise<void> {
    this.aheadS = Math.round(utcS - Date.now() / 1000);
    await this.asSuperuser(`CREATE OR REPLACE FUNCTION pg_catalog.now() RETURNS timestamptz LANGUAGE sql STABLE
      RETURN pg_catalog.true_now() + interval '${this.aheadS} seconds'`);
    writeFileSync(`${this.offsetFile}.new`, String(this.aheadS));
    renameSync(`${this.offsetFile}.new`, this.offsetFile);
    await sleep(2 * FOLLOW_MS);
  }

  sleepUntil(utcS: number): Promise<void> {
    return sleep(Math.max(0, 1000 * (utcS - this.utcS)));
  }
}
