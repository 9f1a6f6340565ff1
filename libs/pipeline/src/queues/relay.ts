import { messageOf } from '@ionogrid/common';
import { Database, type Lane, Ledger } from '@ionogrid/store';
import { Injectable } from '@nestjs/common';
import { groups } from 'd3-array';
import { setTimeout as sleep } from 'node:timers/promises';
import { Heartbeat } from '../process/heartbeat';
import { BUNDLED_KINDS } from '../jobs/job-kinds';
import { type Outcome } from '../planning/changes';
import { Planner } from '../planning/planner';
import { queueName, Queues } from './queues';
import { ProcessSettings } from '../process/settings';
import { SparseLog } from '../monitoring/sparse-log';

/** Work falls due on whole seconds, so an idle relay looks just after each. A job's end wakes it at once. */
const TICK_MS = 1000;
const AFTER_TICK_MS = 10;
/** Only so many processes, the oldest, look at every tick. The others do at a sweep, and when they are woken. */
const LOOKOUTS = 3;
const LONGEST_REST_MS = 250;
const SWEEP_S = 5;
/** Work that a queue refused is tried again within two sweeps. */
const REFUSAL_MS = (2 * SWEEP_S + 4) * 1000;
const STUCK_MS = 60_000;
/** A round that is cut off loses nothing: a sweep recalls what it had taken from the ledger. */
const STOP_WAIT_MS = 5000;
const DISPATCH_LIMIT = 2000;

/** Copies ready work from the ledger to the queues. Every process relays for all stages, so none is essential. */
@Injectable()
export class Relay {
  private readonly log: SparseLog;
  private running?: Promise<void>;
  private stopped = false;
  private woken = false;
  private endWait?: () => void;
  private sweptAtMs = 0;
  private trickledAtMs = 0;
  private relayedAtMs = Date.now();
  private cameRoundAtMs = 0;
  private failure?: string;
  private refusal?: { message: string; atMs: number };

  constructor(
    private readonly db: Database,
    private readonly ledger: Ledger,
    private readonly planner: Planner,
    private readonly queues: Queues,
    private readonly heartbeat: Heartbeat,
    settings: ProcessSettings,
  ) {
    this.log = new SparseLog(settings.log);
  }

  /** Why work does not reach the queues, if it does not. */
  get problem(): string | undefined {
    if (this.refusal && Date.now() - this.refusal.atMs < REFUSAL_MS) return this.refusal.message;
    return this.failure ?? (Date.now() - this.relayedAtMs > STUCK_MS ? 'No answer for a minute.' : undefined);
  }

  /** For how long its loop has not come round, with or without success. */
  get stalledMs(): number {
    return this.running && !this.stopped ? performance.now() - this.cameRoundAtMs : 0;
  }

  async submit(outcome: Outcome, lane: Lane): Promise<void> {
    await this.db.transaction((session) => this.planner.request(session, outcome, lane));
    this.wake();
  }

  /** For the database's only user, at its start: whatever was dispatched before is not running any more. */
  async recallAll(): Promise<void> {
    await this.ledger.recall((await this.ledger.dispatchedOver(0)).map((row) => row.dispatch));
  }

  start(): void {
    this.running = this.relayUntilStopped();
  }

  wake(): void {
    this.woken = true;
    this.endWait?.();
  }

  async stop(): Promise<void> {
    this.stopped = true;
    this.wake();
    if (this.queues.isConnected()) await Promise.race([this.running, sleep(STOP_WAIT_MS, undefined, { ref: false })]);
  }

  private async relayUntilStopped(): Promise<void> {
    while (!this.stopped) {
      this.woken = false;
      const startedMs = (this.cameRoundAtMs = performance.now());
      try {
        if (this.queues.isConnected()) await this.relay();
        [this.failure, this.relayedAtMs] = [undefined, Date.now()];
        // Pausing for as long as the round took keeps a long ledger from taking all of the database's time.
        await sleep(Math.min(performance.now() - startedMs, LONGEST_REST_MS));
      } catch (error) {
        this.failure = messageOf(error);
        this.log.warn(`Cannot relay work, and will try again: ${messageOf(error)}`);
        await sleep(TICK_MS);
      }
      if (!this.woken) await this.wait();
    }
  }

  private wait(): Promise<void> {
    return new Promise((resolve) => {
      const skippedMs = this.heartbeat.seniors < LOOKOUTS ? 0 : SWEEP_S * 1000;
      const timer = setTimeout(resolve, skippedMs + TICK_MS - ((Date.now() - AFTER_TICK_MS) % TICK_MS));
      this.endWait = () => resolve(clearTimeout(timer));
    });
  }

  private async relay(): Promise<void> {
    if (Date.now() - this.sweptAtMs > SWEEP_S * 1000) await this.sweep();
    const trickles = Date.now() - this.trickledAtMs >= TICK_MS;
    if (trickles) this.trickledAtMs = Date.now();
    const ready = await this.ledger.takeReady(DISPATCH_LIMIT, BUNDLED_KINDS, trickles);
    if (ready.length)
      await this.toQueues(Promise.all(groups(ready, queueName).map(([name, rows]) => this.queues.add(name, rows))));
  }

  /** Remembers a refusal, since the rounds that follow it have nothing to send, and so succeed. */
  private async toQueues(sending: Promise<unknown>): Promise<void> {
    await sending.catch((error: unknown) => {
      this.refusal = { message: messageOf(error), atMs: Date.now() };
      throw error;
    });
  }

  /** Recalls work that its queue has lost: Redis was emptied, or a process died between the ledger and the queue. */
  private async sweep(): Promise<void> {
    this.sweptAtMs = Date.now();
    await this.toQueues(this.queues.checkWritable());
    for (const [name, rows] of groups(await this.ledger.dispatchedOver(SWEEP_S), queueName)) {
      const queued = await this.queues.unfinishedIds(name);
      const lost = rows.map((row) => row.dispatch).filter((dispatch) => !queued.has(dispatch));
      if (lost.length) await this.ledger.recall(lost);
    }
  }
}
