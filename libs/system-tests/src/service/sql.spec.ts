import { gpsToUtc, LEAP_SECONDS_UTC_S, parseTime, utcToGps } from '@ionogrid/gnss';
import { unpackLocated } from '@ionogrid/packing';
import { simulateObservations } from '@ionogrid/simulation';
import { Database, openReaderLogin, StationRecords } from '@ionogrid/store';
import { ionogrid, query, ROOT, scratchFolders, startPostgres } from '@ionogrid/testing';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Client } from 'pg';

const scratch = scratchFolders();
const announced = [];
let postgres, db, reader;
const rows = async (text, values?) => (await reader.query(text, values)).rows;

beforeAll(async () => {
  const [folder, dataDir] = [scratch(), scratch()];
  await simulateObservations({ out: folder, hours: 4 });
  db = await Database.open((postgres = await startPostgres(dataDir)).url);
  const url = new URL((await openReaderLogin(db, postgres.url, dataDir)).split(' ').at(-1));
  url.password = readFileSync(join(dataDir, 'pgpass'), 'utf8').trim().split(':').at(-1);
  reader = new Client(url.href);
  await reader.connect();
  reader.on('notification', ({ payload }) => announced.push(JSON.parse(payload)));
  await reader.query('LISTEN ionogrid_maps');
  const flags = ['--out', scratch(), '--region=32,40,122,132', '--cadence', '60', '--no-pictures'];
  await ionogrid(['run', folder, ...flags], { env: { DATABASE_URL: postgres.url } });
});
afterAll(async () => {
  await Promise.all([reader.end(), db.close()]);
  await postgres.stop();
});

test('every example in the docs gives values to the read-only role', async () => {
  const blocks = readFileSync(join(ROOT, 'docs/querying/sql.md'), 'utf8').match(/(?<=```sql\n)[^`]+/g);
  const statements = blocks.flatMap((block) => block.split(/;\n/)).filter((text) => text.trim());
  expect(statements.length).toBeGreaterThan(8);
  for (const statement of statements) {
    const result = await reader.query(statement);
    // This day is long past, so it has no forecast for the present.
    if (statement.includes('_forecast(')) expect(result.rows).toHaveLength(1);
    else if (result.command !== 'LISTEN')
      expect([statement, Object.values(result.rows[0])[0]]).toEqual([statement, expect.anything()]);
  }
});

test.each([
  `DELETE FROM ionogrid.stations`,
  `UPDATE ionogrid.stations SET name = 'x'`,
  `SELECT FROM ionogrid_internal.maps`,
  `CREATE TABLE ionogrid.mine ()`,
  `CREATE TABLE public.mine ()`,
])('the role may not: %s', (statement) => expect(reader.query(statement)).rejects.toThrow(/permission denied/));

test('everything is commented, and every view reads', async () => {
  const columns =
    await rows(`SELECT table_name, column_name, col_description(('ionogrid.' || table_name)::regclass, ordinal_position) AS comment
    FROM information_schema.columns WHERE table_schema = 'ionogrid'`);
  expect(columns.filter((column) => !column.comment)).toEqual([]);
  for (const view of new Set(columns.map((column) => column.table_name))) {
    expect(await rows(`SELECT * FROM ionogrid.${view} LIMIT 1`)).toHaveLength(
      ['disturbances', 'bias_steps'].includes(view) ? 0 : 1,
    );
  }
  expect(
    await rows(
      `SELECT proname FROM pg_proc WHERE pronamespace = 'ionogrid'::regnamespace AND obj_description(oid) IS NULL`,
    ),
  ).toEqual([]);
});

test('each map was announced once', () => {
  expect(announced.map(({ epoch }) => epoch).sort()).toEqual(
    [0, 1, 2, 3, 4].map((hour) => `2003-01-26T0${hour}:00:00Z`),
  );
  expect(announced[0]).toMatchObject({ profile: 'final', revision: 1 });
});

test('the views unpack what the pipeline packed', async () => {
  const fromS = parseTime('2003-01-26T02:00');
  const slot = unpackLocated((await new StationRecords(db).slotsStartingIn('DAEJ', [{ fromS, toS: fromS + 1 }]))[0]);
  const expected = slot.parts.flatMap((part) =>
    [...part.gpsS].map((gpsS, i) => [
      part.satellite,
      new Date(gpsToUtc(gpsS) * 1000),
      part.elevationDeg[i],
      part.lonDeg[i],
      part.phaseTecu[i],
      part.codeTecu[i],
    ]),
  );
  const found = await rows(`SELECT satellite, time, elevation_deg, longitude_deg, s.phase_tecu, s.code_tecu
    FROM ionogrid.pierce_points JOIN ionogrid.arc_samples AS s USING (station, hour, satellite, time)
    WHERE station = 'DAEJ' AND hour = '2003-01-26 02:00Z' ORDER BY 1, 2`);
  expect(found.length).toBeGreaterThan(500);
  expect(found.map(Object.values)).toEqual(expected);
});

test("the database knows the program's leap seconds", async () => {
  const utcS = LEAP_SECONDS_UTC_S.flatMap((leapS) => [leapS - 1, leapS]);
  const found = await query(
    postgres.url,
    `SELECT date_part('epoch', ionogrid_internal.utc_of(unnest($1::float8[]))) AS s`,
    [utcS.map(utcToGps)],
  );
  expect(found.map((row) => row.s)).toEqual(utcS);
});

test('a value between nodes and maps is their mean', async () => {
  const [{ mean, value }] =
    await rows(`SELECT avg(vtec_tecu) AS mean, ionogrid.vtec(36.5, 127.5, '2003-01-26 01:30Z') AS value
    FROM ionogrid.grid_values WHERE latitude_deg IN (36, 37) AND longitude_deg IN (127, 128) AND epoch IN ('2003-01-26 01:00Z', '2003-01-26 02:00Z')`);
  expect(value).toBeCloseTo(mean, 2);
});

test('a TECU delays L1 by 0.1624 m, and a ray at 30° pierces the shell 6.01° of arc away', async () => {
  const [low] = await rows(`SELECT * FROM ionogrid.slant_delay(39, 127, 180, 30, 1575.42e6, '2003-01-26 02:00Z')`);
  expect([low.delay_m / low.stec_tecu, low.sigma_m / low.stec_sigma_tecu]).toEqual(
    Array(2).fill(expect.closeTo(0.1624, 4)),
  );
  expect(low).toMatchObject({ model: 'layered', pierce_latitude_deg: expect.closeTo(39 - 6.01, 2) });
});

test.each([
  `ionogrid.vtec(40.01, 127, '2003-01-26 02:00Z')`,
  `ionogrid.vtec(36, 132.01, '2003-01-26 02:00Z')`,
  `ionogrid.vtec(36, 127, '2003-01-26 04:00:01Z')`,
  `ionogrid.vtec('NaN', 127, '2003-01-26 02:00Z')`,
  `ionogrid.vtec(36, 127, '2003-01-26 02:00Z', profile => 'paper')`,
  `(ionogrid.slant_delay(36, 127, 0, 10, 1575.42e6, '2003-01-26 02:00Z')).delay_m`,
])('%s is NULL', async (call) => expect(await rows(`SELECT ${call} AS value`)).toEqual([{ value: null }]));

test.each([
  ['grid_values', 'epoch', 'maps'],
  ['arc_samples', 'hour', 'arcs'],
  ['pierce_points', 'hour', 'pierce_points'],
  ['biases', 'valid_from', 'bias_solutions'],
])('a query of %s by %s reads only its own partition', async (view, column, table) => {
  await db.ensurePartition(table, parseTime('2003-02-01'));
  const plan = JSON.stringify(await rows(`EXPLAIN SELECT * FROM ionogrid.${view} WHERE ${column} = '2003-01-26Z'`));
  expect(plan).toContain(`${table}_200301`);
  expect(plan).not.toContain(`${table}_200302`);
});

test('a series goes on with realtime where the final maps end', async () => {
  await query(
    postgres.url,
    `SET search_path = ionogrid_internal;
    INSERT INTO products (region, profile, settings, live) SELECT region, 'realtime', settings, live FROM products;
    CREATE TEMP TABLE copied AS TABLE maps;
    UPDATE copied SET product = (SELECT max(id) FROM products), epoch = epoch + interval '2 hours';
    INSERT INTO maps TABLE copied`,
  );
  const series = await rows(
    `SELECT epoch, profile FROM ionogrid.vtec_series(36, 127, '2003-01-26 03:00Z', '2003-01-27Z')`,
  );
  expect(series.map(({ epoch, profile }) => `${epoch.getUTCHours()} ${profile}`)).toEqual([
    '3 final',
    '4 final',
    '5 realtime',
    '6 realtime',
  ]);
});
