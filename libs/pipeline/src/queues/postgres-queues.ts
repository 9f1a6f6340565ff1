import { UserError } from '@ionogrid/common';
import { ServerPool } from '@ionogrid/store';
import { PostgresConnection } from 'bullmq';
import type { ProcessSettings } from '../process/settings';

const SCHEMA = 'ionogrid_queues';

/** BullMQ's link to its queues in PostgreSQL, through a pool that survives silence and failovers. */
export class QueueConnection extends PostgresConnection {
  private readonly server: ServerPool;

  /** A worker needs two connections, as it listens on one. */
  constructor({ databaseUrl, directUrl, log }: ProcessSettings, max: 1 | 2) {
    const options = `-c search_path=${SCHEMA}`;
    const server = new ServerPool(directUrl ?? databaseUrl, { max, options, warn: (message) => log.warn(message) });
    super(server as never);
    this.server = server;
    // BullMQ takes these two only with a pool of its own making.
    Object.assign(this, { schema: SCHEMA, migrateOnConnect: true });
  }

  override async close(): Promise<void> {
    await super.close();
    if (!this.server.ending) await this.server.close();
  }
}

export function refusePooledQueues(): never {
  throw new UserError(
    'Without REDIS_URL the queues are in PostgreSQL, and need a session, which a pooler does not give. ' +
      'Set DATABASE_DIRECT_URL to the server itself, or set REDIS_URL.',
  );
}
