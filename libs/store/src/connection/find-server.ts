import { messageOf } from '@ionogrid/common';
import { faultOf } from './faults';
import type { Route, ServerState } from './routes';
import { type WatchedClient, withShortConnection } from './watched-client';

export async function stateOf(client: WatchedClient): Promise<ServerState & { pid: number }> {
  const { rows } = (await client.query(
    `SELECT pg_is_in_recovery() AS "isStandby", current_setting('transaction_read_only')::boolean AS "isReadOnly", pg_backend_pid() AS pid`,
  )) as { rows: (ServerState & { pid: number })[] };
  return rows[0];
}

/** Tries the routes in turn. Its error gives each host's cause. */
export async function firstAccepting(routes: Route[]): Promise<Route> {
  if (routes.length === 1) return routes[0];
  const failures = new Map<string, unknown>();
  const unreached = new Set<string>();
  for (const route of routes) {
    if (unreached.has(route.name)) continue;
    try {
      if (route.accepts(await withShortConnection({ connectionString: route.url }, stateOf))) return route;
      failures.set(route.name, new Error('it is not of the kind that target_session_attrs asks for'));
    } catch (error) {
      // The other way of encrypting would wait as long again.
      if (/timeout|does not answer/.test(messageOf(error))) unreached.add(route.name);
      if (!failures.has(route.name) || !/does not support SSL/.test(messageOf(error))) failures.set(route.name, error);
    }
  }
  const causes = [...failures.values()];
  throw new Error([...failures].map(([name, error]) => `${name}: ${messageOf(error)}`).join('; '), {
    cause: causes.find(faultOf) ?? causes[0],
  });
}
