import { DAY_S, isoDate } from '@ionogrid/gnss';
import type { Client } from 'pg';

/** Each partitioned table's column of time, and the columns that its copies leave empty to keep the database small. */
const TABLES: [table: string, time: string, emptied?: string][] = [
  ['observations', 'slot', "samples = ''"],
  ['arcs', 'slot', "samples = '', open_arcs = '{}'"],
  ['pierce_points', 'slot', "samples = ''"],
  ['skies', 'slot', "nodes = ''"],
  ['ephemerides', 'gps_time', "record = '{}'"],
  ['orbit_deliveries', 'day', "records = '[]'"],
  ['bias_windows', 'start', "system = ''"],
  ['layered_bias_windows', 'start', "system = ''"],
  ['bias_solutions', 'valid_from', "covariance = '', biases = '[]'"],
  ['layered_bias_solutions', 'valid_from', "covariance = '', biases = '[]'"],
  ['maps', 'epoch', "rays = '[]'"],
  ['layered_models', 'epoch'],
  ['layered_fields', 'epoch', "counts = ''"],
];
const ROWS_A_DAY = 24;
/** The copies end this long before the real day, so that none of them enters its results. */
const GAP_DAYS = 20;

/** As release 0.2.0 made them. */
async function makeDailyPartition(db: Client, table: string, dayS: number): Promise<void> {
  const [day, next] = [isoDate(dayS), isoDate(dayS + DAY_S)];
  await db.query(
    `CREATE TABLE ${table}_${day.replaceAll('-', '')} PARTITION OF ${table} FOR VALUES FROM ('${day}Z') TO ('${next}Z')`,
  );
}

/**
 * Fills earlier days with thinned copies of the stored one. The plain tables get all the rows that they would have: hourly
 * files, a picture and a level every five minutes, and a DCB file a month.
 */
export async function addOldDays(db: Client, dayS: number, count: number, isDaily: boolean): Promise<void> {
  const [firstBack, lastBack] = [GAP_DAYS, GAP_DAYS + count - 1];
  const back = `generate_series(${firstBack}, ${lastBack}) AS back, LATERAL (SELECT to_timestamp(${dayS} - back::float8 * ${DAY_S}) AS day) AS own`;
  for (const [table, time, emptied] of TABLES) {
    await db.query(`CREATE TEMP TABLE thinned AS SELECT * FROM ${table} WHERE day_of(${time}) = to_timestamp(${dayS}) LIMIT ${ROWS_A_DAY};
      UPDATE thinned SET ${[`${time} = ${time} - ${firstBack - 1} * interval '24 hours'`, emptied ?? []].flat().join()}`);
    for (let days = firstBack; days <= lastBack; days++) {
      if (isDaily) await makeDailyPartition(db, table, dayS - days * DAY_S);
      await db.query(`SELECT ensure_partition('${table}', '${isoDate(dayS - days * DAY_S)}');
        UPDATE thinned SET ${time} = ${time} - interval '24 hours'; INSERT INTO ${table} TABLE thinned`);
      if (days % 100 === 0) await db.query('VACUUM thinned');
    }
    await db.query('DROP TABLE thinned');
  }
  await db.query(`
    INSERT INTO sightings SELECT short_name, own.day, station, clashes, long_name, cube, place_m, ~B'0'::bit(24), own.day FROM sightings, ${back};
    INSERT INTO sources (location, collected_at) SELECT concat_ws('/', '', id, back, hour), day FROM stations, generate_series(0, 23) AS hour, ${back};
    INSERT INTO source_days SELECT id, 'observations', collected_at, true FROM sources WHERE reports = '[]';
    INSERT INTO map_levels SELECT id, day + step * interval '5 minutes', (step < 12)::int, 1, '{}', '[]', '{30, 40, 120, 130}'
      FROM products, generate_series(0, 287) AS step, ${back};
    INSERT INTO publications SELECT id, concat_ws('_', profile, day::date, step), '', '' FROM products, generate_series(0, 287) AS step, ${back};
    INSERT INTO published_biases SELECT 'G' || to_char(prn, 'FM00'), 'G', 'C1W-C2W', 'old', from_s, from_s + 30 * ${DAY_S}, back, 0
      FROM generate_series(1, 32) AS prn, ${back}, date_part('epoch', day) AS from_s WHERE back % 30 = 0 AND back > 100`);
  for (const { tablename } of (await db.query(`SELECT tablename FROM pg_tables WHERE schemaname = 'ionogrid_internal'`))
    .rows)
    if (!TABLES.some(([table]) => table === tablename)) await db.query(`VACUUM ANALYZE ${tablename}`);
}
