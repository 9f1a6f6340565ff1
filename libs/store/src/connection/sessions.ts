import type { PostgresPool, PostgresPoolClient } from 'kysely';
import type { PoolClient } from 'pg';
import type { ServerPool } from './server-pool';
import { FROZEN_S } from './watchdog';
import type { WatchedClient } from './watched-client';

export const INTERNAL_SCHEMA = 'ionogrid_internal';

const SETTINGS = [
  `search_path = ${INTERNAL_SCHEMA}`,
  'jit = off',
  `idle_in_transaction_session_timeout = '${FROZEN_S}s'`,
];

/** The server then gives up a connection whose packets are lost within about as long, and frees its place. */
const TCP_SETTINGS = ['tcp_keepalives_idle = 20', 'tcp_keepalives_interval = 5', 'tcp_keepalives_count = 4'];

export const SESSION_SET_UP = [...SETTINGS, ...TCP_SETTINGS].map((setting) => `SET ${setting}`).join('; ');

/** A pooler in transaction mode keeps nothing from one transaction to the next. */
const BEGIN_POOLED = ['BEGIN', ...SETTINGS.map((setting) => `SET LOCAL ${setting}`)].join('; ');

/** Runs one query with the session's settings. Behind a pooler that takes a transaction. */
export async function withSettings<T>(client: WatchedClient, query: () => Promise<T>): Promise<T> {
  if (!client.isPooled) return query();
  await client.query(BEGIN_POOLED);
  try {
    return await query();
  } finally {
    // After an error, this rolls back.
    await client.query('COMMIT');
  }
}

function pooledSession(client: PoolClient & WatchedClient): PostgresPoolClient {
  let isInTransaction = false;
  const query = (text: string, values: unknown[]): Promise<unknown> => {
    const wasInTransaction = isInTransaction;
    isInTransaction = text === 'begin' || (isInTransaction && text !== 'commit' && text !== 'rollback');
    if (text === 'begin') return client.query(BEGIN_POOLED);
    return wasInTransaction ? client.query(text, values) : withSettings(client, () => client.query(text, values));
  };
  return { query: query as PostgresPoolClient['query'], release: () => client.release() };
}

/** The pool as Kysely takes it, with the session's settings in force for every query. */
export function sessionsOf(pool: ServerPool): PostgresPool {
  return {
    async connect() {
      const client = await pool.connect();
      return client.isPooled ? pooledSession(client) : client;
    },
    end: () => pool.close(),
  };
}
