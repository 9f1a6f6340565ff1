import { messageOf } from '@ionogrid/common';
import { MINUTE_S, SLOT_S } from '@ionogrid/gnss';
import { type Dispatch } from '@ionogrid/store';
import { Injectable } from '@nestjs/common';
import {
  type BackendFactory,
  createPostgresBackend,
  PostgresConnection,
  PostgresQueueBackend,
  Queue,
  type QueueBaseOptions,
  Worker,
} from 'bullmq';
import { groups } from 'd3-array';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Job, KINDS } from '../jobs/job-kinds';
import { QueueConnection } from './postgres-queues';
import { RedisLink } from './redis/link';
import { ProcessSettings } from '../process/settings';
import { SparseLog } from '../monitoring/sparse-log';
import { STAGES } from '../jobs/stages';

/** Jobs with no priority go first, and then the lower numbers. */
const PRIORITIES = { presentLayers: 2, layers: 5, background: 10, backgroundLayers: 15 };
/** In PostgreSQL, adding in bulk makes two temporary tables, which cost as much as adding several jobs singly. */
const FEWEST_IN_BULK = 8;
const KEPT_FAILURES = 200;
const CLOSE_WAIT_MS = 2000;
/** A killed replica's job runs again once its lock has lapsed and a check has seen that. */
const WORKER_TIMES = { lockDuration: 10_000, stalledInterval: 3000 };
/**
 * BullMQ replaces a connection whose blocking read outlasts `drainDelay` seconds, with no word in the log, and even if
 * the process was only busy. So that is put out of reach, and the watchdog keeps the reads short instead.
 */
const REDIS_WORKER_TIMES = { drainDelay: 86_400, runRetryDelay: 2000 };

export function queueName({ stage, host }: Pick<Dispatch, 'stage' | 'host'>): string {
  return host ? `${stage}@${host}` : stage;
}

/** Such work goes to the front of its queue, so that the next map does not wait behind revisions of earlier ones. */
function isOnThePresent({ toS }: Dispatch): boolean {
  const aheadS = toS - Date.now() / 1000;
  return aheadS > -MINUTE_S && aheadS < SLOT_S + MINUTE_S;
}

function placeOf(row: Dispatch): { priority: number } | { lifo: boolean } {
  if (!KINDS[(row.job as Job).kind]?.isLayered)
    return row.background ? { priority: PRIORITIES.background } : { lifo: isOnThePresent(row) };
  if (row.background) return { priority: PRIORITIES.backgroundLayers };
  return { priority: isOnThePresent(row) ? PRIORITIES.presentLayers : PRIORITIES.layers };
}

/** BullMQ may wait for ever to close a connection that it has lost. The ledger makes a clean close unnecessary. */
async function briefly(closing: Promise<unknown>): Promise<void> {
  await Promise.race([closing.catch(() => undefined), sleep(CLOSE_WAIT_MS, undefined, { ref: false })]);
}

/** BullMQ's queues, on Redis or in PostgreSQL. They carry pointers to the ledger's rows. */
@Injectable()
export class Queues {
  private readonly queues = new Map<string, Queue>();
  private readonly workers: Worker[] = [];
  private readonly running = new Set<Promise<void>>();
  private readonly log: SparseLog;
  private redis?: RedisLink;
  private options: QueueBaseOptions & { prefix?: string };
  private backend?: BackendFactory = ((name, options) =>
    new PostgresQueueBackend(
      new QueueConnection(this.settings, 2),
      name,
      options,
      true,
    )) as typeof createPostgresBackend as unknown as BackendFactory;
  /** In PostgreSQL, all the queues add their jobs through this. Each worker needs a connection of its own. */
  private sender?: PostgresConnection;

  constructor(private readonly settings: ProcessSettings) {
    this.options = { connection: {} };
    this.log = new SparseLog(settings.log);
  }

  /** Moves the queues to Redis, if there is one. */
  async connect(): Promise<void> {
    if (!this.settings.redisUrl) return;
    this.redis = await RedisLink.open(this.settings.redisUrl, this.log);
    const { client, prefix } = this.redis.access;
    [this.options, this.backend] = [{ connection: client, prefix }, undefined];
  }

  /** Fails if Redis answers but takes no work, as when it is full or read-only. */
  async checkWritable(): Promise<void> {
    const { redis } = this;
    await redis?.call(() => redis.access.client.set(`${this.options.prefix}:writable`, 1, 'EX', MINUTE_S));
  }

  async add(name: string, dispatches: Dispatch[]): Promise<void> {
    const queue = this.queue(name);
    const jobs = groups(dispatches, (row) => row.dispatch).map(([jobId, rows]) => ({
      name: (rows[0].job as Job).kind,
      // A worker of release 0.1.0 does `key` alone, and the ledger then recalls the rest of the bundle.
      data: { key: rows[0].key, keys: rows.map((row) => row.key) },
      opts: { jobId, ...placeOf(rows[rows.length - 1]), removeOnComplete: true, removeOnFail: KEPT_FAILURES },
    }));
    if (this.redis || jobs.length >= FEWEST_IN_BULK) await this.call(() => queue.addBulk(jobs));
    else for (const job of jobs) await queue.add(job.name, job.data, job.opts);
  }

  async unfinishedIds(name: string): Promise<Set<string>> {
    return new Set(await this.call(() => this.queue(name).getRanges(['waiting', 'prioritized', 'active'], 0, -1)));
  }

  /** Fails if the queue cannot be reached. BullMQ remembers a failed start, and would retry it without a pause. */
  async consume(
    name: string,
    concurrency: number,
    run: (keys: string[], dispatch: string) => Promise<void>,
  ): Promise<void> {
    const options = {
      ...this.options,
      autorun: false,
      concurrency,
      ...WORKER_TIMES,
      ...(this.redis && REDIS_WORKER_TIMES),
    };
    const worker: Worker = new Worker(
      name,
      (job) => this.track(run(job.data.keys ?? [job.data.key], String(job.id))),
      options,
      this.backend as undefined,
    );
    this.workers.push(worker.on('error', (error) => this.warn(name, error)));
    const ready = Promise.all([worker.waitUntilReady(), this.queue(name).waitUntilReady()]);
    await (this.redis?.inTime(ready) ?? ready);
    worker.run().catch((error: Error) => this.warn(name, error));
  }

  /** Lets running jobs end, and takes no more. */
  async stopConsuming(): Promise<void> {
    const closed = Promise.all(this.workers.map((worker) => worker.close()));
    while (this.running.size) await Promise.allSettled(this.running);
    await briefly(closed);
  }

  async close(): Promise<void> {
    await briefly(Promise.all([...this.queues.values()].map((queue) => queue.close())));
    if (this.sender) await briefly(this.sender.close());
    this.redis?.close();
  }

  /** Each stage's queue, and the hosts' queues that this process has sent to. */
  known(): Queue[] {
    return [...new Set([...STAGES, ...this.queues.keys()])].map((name) => this.queue(name));
  }

  isConnected(): boolean {
    return !this.redis || this.redis.isConnected;
  }

  private call<T>(send: () => Promise<T>): Promise<T> {
    return this.redis ? this.redis.call(send) : send();
  }

  private queue(name: string): Queue {
    let queue = this.queues.get(name);
    if (!queue) {
      const options = { ...this.options, streams: { events: { maxLen: 100 } } };
      queue = new Queue(name, options, (this.backend && this.sendingBackend) as undefined);
      this.queues.set(
        name,
        queue.on('error', (error) => this.warn(name, error)),
      );
      // A queue that failed to start stays failed, so the next use gets a new one.
      queue.waitUntilReady().catch(() => this.queues.delete(name));
    }
    return queue;
  }

  private readonly sendingBackend: typeof createPostgresBackend = (name, options) =>
    new PostgresQueueBackend(this.senderConnection(), name, options, false);

  private senderConnection(): PostgresConnection {
    if (this.sender) return this.sender;
    const sender = new QueueConnection(this.settings, 1);
    sender.on('error', (error: Error) => this.warn('all', error));
    sender.waitUntilReady().catch(() => (this.sender = undefined));
    return (this.sender = sender);
  }

  private track(job: Promise<void>): Promise<void> {
    this.running.add(job);
    return job.finally(() => this.running.delete(job));
  }

  private warn(queue: string, error: Error): void {
    this.log.warn(`The queue's connection failed: ${messageOf(error)}`, { queue });
  }
}
