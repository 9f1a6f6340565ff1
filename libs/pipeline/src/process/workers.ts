import { addedLeapSeconds } from '@ionogrid/gnss';
import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { on } from 'node:events';
import { setFlagsFromString } from 'node:v8';
import { MessageChannel } from 'node:worker_threads';
import { Piscina } from 'piscina';
import { ProcessSettings, threadCount } from './settings';

type Task = (input: never) => unknown;
type StreamedBy<T> = T extends (input: never) => AsyncIterable<infer Item> ? Item : never;

type PoolSize = Pick<ConstructorParameters<typeof Piscina>[0] & object, 'minThreads' | 'maxThreads' | 'niceIncrement'>;

function startPool(filename: string, size: PoolSize): Piscina {
  // With a small initial heap, V8 would run a full collection after each task, and then compile its functions again.
  setFlagsFromString('--initial-old-space-size=64');
  // On a machine with much memory, a large heap would otherwise grow fourfold between collections.
  setFlagsFromString('--heap-growing-percent=40');
  // Each thread compiles the same code. Less inlining and peeling make that much cheaper, and the code hardly slower.
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=300 --no-turbo-loop-peeling --no-turbo-loop-rotation');
  return new Piscina({
    filename,
    ...size,
    // A thread that waits on atomics never returns to its event loop, where native memory such as a picture's is freed.
    atomics: 'disabled',
    // A bundle of jobs fits into this, so its objects die young.
    resourceLimits: { maxYoungGenerationSizeMb: 48 },
  });
}

/** Runs a stage's `Tasks` in worker threads: a blocked event loop would lose its jobs' locks. */
@Injectable()
export class Workers<Tasks extends Record<keyof Tasks, Task>> implements OnApplicationShutdown {
  private started?: Piscina;

  constructor(private readonly settings: ProcessSettings) {}

  /** Started at its first use, as a process may have no task for it. */
  private get pool(): Piscina {
    return (this.started ??= startPool(this.settings.workerProgram, this.size()));
  }

  protected size(): PoolSize {
    return { minThreads: threadCount(), maxThreads: threadCount() };
  }

  /** The arrays of `input` that are `handedOver` move to the thread rather than being copied, and are then empty here. */
  run<Name extends keyof Tasks>(
    task: Name,
    input: Parameters<Tasks[Name]>[0],
    handedOver: Uint8Array[] = [],
  ): Promise<Awaited<ReturnType<Tasks[Name]>>> {
    // A small Buffer shares its memory with others, and must be copied.
    const whole = handedOver.filter(({ buffer, byteLength }) => buffer.byteLength === byteLength);
    return this.pool.run(
      { task, input, leapSeconds: addedLeapSeconds() },
      { transferList: whole.map(({ buffer }) => buffer as ArrayBuffer) },
    );
  }

  /** Runs a generator. It stays only a few items ahead of the reader, so memory does not grow with its output. */
  async *stream<Name extends keyof Tasks>(
    task: Name,
    input: Parameters<Tasks[Name]>[0],
  ): AsyncGenerator<StreamedBy<Tasks[Name]>> {
    const { port1: near, port2: far } = new MessageChannel();
    const failed = new AbortController();
    const messages = on(near, 'message', { signal: failed.signal });
    this.pool
      .run({ task, input, port: far, leapSeconds: addedLeapSeconds() }, { transferList: [far] })
      .catch((error) => failed.abort(error));
    try {
      for await (const [message] of messages) {
        if (message.done) return;
        near.postMessage('taken');
        yield message.value;
      }
    } catch (error) {
      throw failed.signal.reason ?? error;
    } finally {
      near.postMessage('enough');
      near.close();
    }
  }

  async onApplicationShutdown(): Promise<void> {
    await this.started?.destroy();
  }
}

/** For requests over HTTP: one thread of its own, at the lowest priority, so that it gets what time the jobs leave. */
@Injectable()
export class ReaderWorkers<Tasks extends Record<keyof Tasks, Task>> extends Workers<Tasks> {
  protected override size(): PoolSize {
    return { minThreads: 1, maxThreads: 1, niceIncrement: 19 };
  }
}
