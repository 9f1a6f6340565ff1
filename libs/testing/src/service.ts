import { Pool } from 'pg';
import { startIonogrid, until } from './command';

const pools = new Map<string, Pool>();
/** Statements that leave something behind in their session. */
const STATEFUL = /\b(SET|TEMP|LISTEN|BEGIN|pg_advisory_lock|pg_terminate_backend)\b/;

/** A connection is kept for a moment, as making one costs more than most queries. A restarted server does not matter. */
export async function query(url, text, values: unknown[] = []): Promise<any[]> {
  if (!pools.has(url)) {
    const pool = new Pool({ connectionString: url, idleTimeoutMillis: 1000, allowExitOnIdle: true, max: 20 });
    pools.set(
      url,
      pool.on('error', () => undefined).on('connect', (client) => client.on('error', () => undefined)),
    );
  }
  const client = await pools.get(url)!.connect();
  try {
    const { rows } = await client.query(text, values);
    client.release(STATEFUL.test(text));
    return rows;
  } catch (error) {
    client.release(true);
    throw error;
  }
}

/** Waits until `files` sources have been collected and no work is pending. */
export function untilSettled(url, files, pollMs = 150) {
  const sql = `SELECT (SELECT count(*) FROM ionogrid_internal.sources WHERE reports <> '[]') >= $1
    AND NOT EXISTS (SELECT FROM ionogrid_internal.work WHERE ionogrid_internal.is_pending(work)) AS settled`;
  return until(
    'the pipeline to settle',
    () =>
      query(url, sql, [files]).then(
        ([row]) => row.settled,
        () => false,
      ),
    240_000,
    pollMs,
  );
}

export async function startServe(args, options?) {
  const serve = startIonogrid(['serve', '--port', '0', ...args], options);
  const [address] = await until('serve to listen', () => {
    if (serve.child.exitCode !== null) throw new Error(serve.output.stderr);
    return /http:\/\/[\d.:]+/.exec(serve.output.stdout);
  });
  return { ...serve, address, stop: () => (serve.child.kill('SIGTERM'), serve.ended) };
}

/** The tables to empty for a new round on running services. */
export const STORED_DATA =
  'sources, observations, ephemerides, orbit_deliveries, skies, arcs, pierce_points, bias_windows, bias_solutions, maps, publications, ' +
  'layered_bias_windows, layered_bias_solutions, layered_drafts, layered_models, layered_fields, map_levels, bias_steps';
