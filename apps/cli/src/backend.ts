import { CollectorModule } from '@ionogrid/collector';
import { UserError } from '@ionogrid/gnss';
import { GridSolverModule } from '@ionogrid/grid-solver';
import { IppCalculatorModule } from '@ionogrid/ipp-calculator';
import { LevelerModule } from '@ionogrid/leveler';
import { createLog, Pipeline, Relay, urlFromEnvironment } from '@ionogrid/pipeline';
import { PublisherModule } from '@ionogrid/publisher';
import { EmbeddedPostgres } from '@ionogrid/store';
import { constants } from 'node:os';
import { join } from 'node:path';

const ALL_STAGES = [CollectorModule, LevelerModule, IppCalculatorModule, GridSolverModule, PublisherModule];

export interface BackendOptions {
  dataDir?: string;
  /** Leave the jobs to services that are already running. */
  remote?: boolean;
}

/** The ledger keeps what is undone, so an interrupted command need only take its database down. */
function stopOnSignals(embedded: EmbeddedPostgres | undefined): () => boolean {
  let interrupted = false;
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(signal, () => {
      if (!interrupted) console.error('\nInterrupted.');
      interrupted = true;
      void Promise.resolve(embedded?.stop()).finally(() => process.exit(128 + constants.signals[signal]));
    });
  }
  return () => interrupted;
}

/** Runs `body` with the pipeline up: on DATABASE_URL and REDIS_URL if the first is set, else on embedded PostgreSQL. */
export async function withPipeline<T>(options: BackendOptions, body: (pipeline: Pipeline) => Promise<T>): Promise<T> {
  const serverUrl = urlFromEnvironment('DATABASE_URL');
  if (options.remote && !serverUrl) throw new UserError("--remote needs the services' DATABASE_URL and REDIS_URL.");
  const embedded = serverUrl ? undefined : new EmbeddedPostgres(join(__dirname, 'guard.js'), options.dataDir);
  const isInterrupted = stopOnSignals(embedded);
  try {
    const pipeline = await Pipeline.start(options.remote ? [] : ALL_STAGES, {
      databaseUrl: serverUrl ?? (await (embedded as EmbeddedPostgres).start()),
      redisUrl: serverUrl && urlFromEnvironment('REDIS_URL'),
      workerProgram: join(__dirname, 'worker.js'),
      log: createLog('ionogrid', 'silent'),
    });
    try {
      if (embedded) await pipeline.get(Relay).recallAll();
      return await body(pipeline);
    } finally {
      if (!isInterrupted()) await pipeline.stop();
    }
  } finally {
    await embedded?.stop();
  }
}
