import { CollectorModule } from '@ionogrid/collector';
import { UserError } from '@ionogrid/gnss';
import { GridSolverModule } from '@ionogrid/grid-solver';
import { IppCalculatorModule } from '@ionogrid/ipp-calculator';
import { LevelerModule } from '@ionogrid/leveler';
import { createLog, Pipeline, Relay, urlFromEnvironment } from '@ionogrid/pipeline';
import { PublisherModule } from '@ionogrid/publisher';
import { Database, EmbeddedPostgres } from '@ionogrid/store';
import { existsSync } from 'node:fs';
import { constants } from 'node:os';
import { join } from 'node:path';

const ALL_STAGES = [CollectorModule, LevelerModule, IppCalculatorModule, GridSolverModule, PublisherModule];
/** PostgreSQL writes this file into every cluster. */
const CLUSTER_MARK = join('postgres', 'cluster', 'PG_VERSION');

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

/** Runs `body` with a PostgreSQL up: that of DATABASE_URL if it is set, else the embedded one. */
async function withServer<T>(
  dataDir: string | undefined,
  body: (databaseUrl: string, isInterrupted: () => boolean) => Promise<T>,
): Promise<T> {
  const serverUrl = urlFromEnvironment('DATABASE_URL');
  const embedded = serverUrl ? undefined : new EmbeddedPostgres(join(__dirname, 'guard.js'), dataDir);
  const isInterrupted = stopOnSignals(embedded);
  try {
    return await body(serverUrl ?? (await (embedded as EmbeddedPostgres).start()), isInterrupted);
  } finally {
    await embedded?.stop();
  }
}

/** Runs `body` with the pipeline up. REDIS_URL counts only beside DATABASE_URL. */
export async function withPipeline<T>(options: BackendOptions, body: (pipeline: Pipeline) => Promise<T>): Promise<T> {
  const serverUrl = urlFromEnvironment('DATABASE_URL');
  if (options.remote && !serverUrl) throw new UserError("--remote needs the services' DATABASE_URL and REDIS_URL.");
  return withServer(options.dataDir, async (databaseUrl, isInterrupted) => {
    const pipeline = await Pipeline.start(options.remote ? [] : ALL_STAGES, {
      databaseUrl,
      redisUrl: serverUrl && urlFromEnvironment('REDIS_URL'),
      workerProgram: join(__dirname, 'worker.js'),
      log: createLog('ionogrid', 'silent'),
    });
    try {
      if (!serverUrl) await pipeline.get(Relay).recallAll();
      return await body(pipeline);
    } finally {
      if (!isInterrupted()) await pipeline.stop();
    }
  });
}

/** Runs `body` on a database that is already there. No job runs. */
export async function withStoredDatabase<T>(
  dataDir: string | undefined,
  body: (database: Database) => Promise<T>,
): Promise<T> {
  if (!urlFromEnvironment('DATABASE_URL') && !(dataDir && existsSync(join(dataDir, CLUSTER_MARK)))) {
    const fault = dataDir ? `${dataDir} holds no database` : 'There is no database to read';
    throw new UserError(`${fault}. Give the --data-dir of an earlier run, set DATABASE_URL, or give input files.`);
  }
  return withServer(dataDir, async (databaseUrl) => {
    const database = await Database.open(databaseUrl);
    return body(database).finally(() => database.close());
  });
}
