import { UserError } from '@ionogrid/common';
import { EmbeddedPostgres } from '@ionogrid/embedded-server';
import { connectionCount, urlFromEnvironment } from '@ionogrid/pipeline';
import { Database, explained, LeapSeconds } from '@ionogrid/store';
import { existsSync } from 'node:fs';
import { constants } from 'node:os';
import { join } from 'node:path';

/** PostgreSQL writes this file into every cluster. */
const CLUSTER_MARK = join('postgres', 'cluster', 'PG_VERSION');

/** The PostgreSQL that a command works on. */
export interface Server {
  url: string;
  /** That of DATABASE_URL; an embedded one that another process runs; or an embedded one of this process's. */
  kind: 'external' | 'shared' | 'own';
  isInterrupted(): boolean;
}

interface ServerOptions {
  dataDir?: string;
  /** Join the process that is using the folder, rather than refuse. */
  share?: boolean;
  /** The command sees to signals itself. */
  handlesSignals?: boolean;
}

/** Unfinished jobs stay in the ledger, so on an interrupt the command only has to stop its database. */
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

export async function withServer<T>(options: ServerOptions, body: (server: Server) => Promise<T>): Promise<T> {
  const { dataDir, share, handlesSignals } = options;
  const externalUrl = urlFromEnvironment('DATABASE_URL');
  const runningUrl = externalUrl ?? (share && dataDir ? EmbeddedPostgres.sharedUrl(dataDir) : undefined);
  const embedded = runningUrl ? undefined : new EmbeddedPostgres(join(__dirname, 'guard.js'), dataDir);
  const isInterrupted = handlesSignals ? () => false : stopOnSignals(embedded);
  try {
    const url = runningUrl ?? (await (embedded as EmbeddedPostgres).start());
    return await body({ url, kind: externalUrl ? 'external' : embedded ? 'own' : 'shared', isInterrupted });
  } catch (error) {
    throw explained(error);
  } finally {
    await embedded?.stop();
  }
}

/** Runs `body` on a database that is already there, beside a `serve` that may be using it. No job runs. */
export function withStoredDatabase<T>(
  dataDir: string,
  body: (database: Database, server: Server) => Promise<T>,
): Promise<T> {
  if (!urlFromEnvironment('DATABASE_URL') && !existsSync(join(dataDir, CLUSTER_MARK))) {
    throw new UserError(
      `${dataDir} holds no database. Give the --data-dir of an earlier run or serve, or set DATABASE_URL.`,
    );
  }
  return withServer({ dataDir, share: true }, async (server) => {
    const database = await Database.open(server.url, connectionCount());
    await new LeapSeconds(database).load();
    return body(database, server).finally(() => database.close());
  });
}
