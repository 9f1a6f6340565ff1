import { mapGridOver } from '@ionogrid/ionosphere';
import { DAY_S, MINUTE_S, regionOf } from '@ionogrid/gnss';
import { ionogrid } from '@ionogrid/testing';
import type { Client } from 'pg';
import { report } from '../row';
import { connect, LARGE_GRID, startDatabase } from '../system';
import { percentile, secondsOf } from '../timing';

const DAYS = 30;
const CADENCE_MINUTES = 5;
const QUERIES = 2000;
const FIRST_S = Date.UTC(2024, 0, 1) / 1000;
const LAST_S = FIRST_S + DAYS * DAY_S - CADENCE_MINUTES * MINUTE_S;
const { south, north, west, east, step } = LARGE_GRID;

async function storeMaps(client: Client): Promise<void> {
  const grid = mapGridOver(regionOf(south, north, west, east), step);
  await client.query(`INSERT INTO products (region, profile, settings, live) VALUES ('bench', 'realtime', $1, true)`, [
    { grid, cadenceMinutes: CADENCE_MINUTES },
  ]);
  await client.query(
    `SELECT ensure_partition('maps', (to_timestamp($1) AT TIME ZONE 'UTC')::date + day) FROM generate_series(0, $2 - 1) AS day`,
    [FIRST_S, DAYS],
  );
  // Noise to 0.01 TECU, so that a layer compresses no better than a real one.
  const layer = Array.from({ length: grid.rows * grid.columns }, () => Math.round(5000 * Math.random()) / 100);
  await client.query(
    `INSERT INTO maps (epoch, product, revision, is_current, grid, provenance, rays, vtec_tecu, sigma_tecu,
       roti_tecu_per_min, north_gradient_mtecu_per_km, east_gradient_mtecu_per_km)
     SELECT to_timestamp(epoch_s), id, 1, true, settings->'grid', '{}', '[]', $1, $1, $1, $1, $1
     FROM products, generate_series($2::bigint, $3::bigint, $4::bigint) AS epoch_s`,
    [layer, FIRST_S, LAST_S, CADENCE_MINUTES * MINUTE_S],
  );
  await client.query('ANALYZE maps');
}

async function askAtRandom(client: Client): Promise<void> {
  const between = (low: number, high: number): number => low + Math.random() * (high - low);
  const place = [between(south, north), between(west, east), between(FIRST_S, LAST_S)];
  const { rows } = await client.query('SELECT vtec_tecu FROM ionogrid.vtec_at($1, $2, to_timestamp($3))', place);
  if (rows[0].vtec_tecu === null) throw new Error(`There is no value at ${place.join(', ')}.`);
}

export async function measure(): Promise<void> {
  const url = await startDatabase();
  await ionogrid(['migrate'], { env: { DATABASE_URL: url } });
  const client = await connect(url);
  await storeMaps(client);
  const timesMs: number[] = [];
  while (timesMs.length < QUERIES) timesMs.push(1000 * (await secondsOf(() => askAtRandom(client))));
  const [medianMs, highMs] = [50, 95].map((percent) => percentile(timesMs, percent));
  report(
    `vtec_at: median ${medianMs.toFixed(2)} ms, 95th percentile ${highMs.toFixed(2)} ms`,
    'at most 5 ms',
    highMs <= 5,
  );
}
