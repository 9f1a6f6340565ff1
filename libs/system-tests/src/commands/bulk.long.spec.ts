import { ionexValueAt, readIonexFile } from '@ionogrid/formats';
import { simulateObservations } from '@ionogrid/simulation';
import {
  describeWith,
  filesIn,
  ionogrid,
  query,
  scratchFolders,
  startPostgres,
  startServe,
  XARRAY_PYTHON,
} from '@ionogrid/testing';
import { parse } from 'csv-parse/sync';
import { parquetReadObjects } from 'hyparquet';
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** GPS time is 13 s ahead, so each end cuts an hour of storage in two. */
const [FROM, TO] = ['2003-01-26T00:50:00Z', '2003-01-26T02:00:00Z'];
const [RANGE, RANGE_FLAGS] = [`from=${FROM}&to=${TO}`, ['--from', FROM, '--to', TO]];
let postgres, serve, env, out, exported;
afterAll(async () => {
  await serve?.stop();
  await postgres.stop();
});
const scratch = scratchFolders();

const rowsOf = (csv): any[] => parse(csv, { columns: true });
const sql = (text, ...values) => query(postgres.url, text, values);
const get = (path) => fetch(serve.address + path);
const undated = (file) => readFileSync(file, 'latin1').replace(/^.*PGM \/ RUN BY.*$/m, '');

async function download(path) {
  const [file, response] = [join(scratch(), 'file'), await get(path)];
  expect(response.status).toBe(200);
  writeFileSync(file, Buffer.from(await response.arrayBuffer()));
  return file;
}

async function written(name, ...args) {
  const file = join(scratch(), name);
  await ionogrid([...args, '--out', file], { env });
  return file;
}

beforeAll(async () => {
  const folder = scratch();
  await simulateObservations({ out: folder, stations: 4, hours: 3, systems: ['G', 'R', 'E', 'C'] });
  [postgres, out] = [await startPostgres(), scratch()];
  env = { DATABASE_URL: postgres.url };
  await ionogrid(
    ['run', folder, '--out', out, '--cadence', '30', '--no-pictures', '--no-layered', '--ionex-layout', 'igs'],
    { env },
  );
  serve = await startServe([], { cwd: folder, env });
  exported = (await ionogrid(['export', ...RANGE_FLAGS], { env })).stdout;
});

test.each(['pierce_points', 'arc_samples'])(
  '%s_between gives just the rows of that time, over the ends of hours',
  async (view) => {
    const digest = (rows) => `SELECT count(*)::int, md5(string_agg(r::text, '' ORDER BY r::text)) FROM (${rows}) AS r`;
    const natural = `SELECT * FROM ionogrid.${view} WHERE time >= $1 AND time < $2`;
    for (const range of [
      [FROM, TO],
      ['2003-01-26T00:59:40Z', '2003-01-26T00:59:50Z'],
    ]) {
      const all = await sql(digest(`SELECT * FROM ionogrid.${view}_between($1, $2)`), ...range);
      expect(all[0].count).toBeGreaterThan(50);
      expect(all).toEqual(await sql(digest(natural), ...range));
    }
    expect(await sql(digest(`SELECT * FROM ionogrid.${view}_between($1, $2, 's002')`), FROM, TO)).toEqual(
      await sql(digest(`${natural} AND station = 'S002'`), FROM, TO),
    );
  },
);

test("export takes all stations at once, and SQL's calibrated TEC equals it", async () => {
  const rows = rowsOf(exported);
  expect(new Set(rows.map((row) => row.station)).size).toBe(4);
  expect(new Set(rows.filter((row) => row.stec_tecu).map((row) => row.satellite[0]))).toEqual(new Set('GREC'));
  const inSql = await sql('SELECT * FROM ionogrid.calibrated_tec($1, $2)', FROM, TO);
  const keyOf = ({ station, time, satellite }) => `${station} ${+new Date(time)} ${satellite}`;
  expect(inSql.map(keyOf).sort()).toEqual(rows.map(keyOf).sort());
  const byKey = new Map(inSql.map((row) => [keyOf(row), row]));
  for (const name of [
    'azimuth_deg',
    'elevation_deg',
    'pierce_latitude_deg',
    'pierce_longitude_deg',
    'stec_tecu',
    'stec_sigma_tecu',
    'vtec_tecu',
  ]) {
    const differs = (row, value = byKey.get(keyOf(row))[name]) =>
      row[name] === '' ? value !== null : !(Math.abs(value - row[name]) < 0.0011);
    expect([name, rows.find((row) => differs(row))]).toEqual([name, undefined]);
  }
});

test('HTTP and Parquet hold the same rows', async () => {
  expect(readFileSync(await download(`/v1/tec?${RANGE}`), 'utf8')).toBe(exported);
  const bytes = readFileSync(await written('tec.parquet', 'export'));
  const rows = await parquetReadObjects({ file: new Uint8Array(bytes).buffer });
  // That is more than one row group.
  expect(rows.length).toBeGreaterThan(25_000);
  const cellOf = (value) => (typeof value === 'number' ? value.toFixed(3) : (value ?? ''));
  const lines = rows
    .filter(({ time }) => +time >= Date.parse(FROM) && +time < Date.parse(TO))
    .map(({ time, ...rest }) => [time.toISOString().replace('.000', ''), ...Object.values(rest).map(cellOf)].join());
  expect([Object.keys(rows[0]).join(), ...lines, ''].join('\n')).toBe(exported.replaceAll('-0.000', '0.000'));
  expect(
    readFileSync(await download('/v1/tec?from=2003-01-25T12:00Z&to=2003-01-26T12:00Z&format=parquet')).equals(bytes),
  ).toBe(true);
});

test("a day's IONEX is the run's file, and either layout holds the same values", async () => {
  const [own] = filesIn(out, '.INX');
  expect(undated(own)).toMatch(/ -1\.0 +LAT1/);
  // Several readers would take it for a value.
  expect(undated(own).split('END OF HEADER')[1]).not.toContain(' 9999');
  expect(undated(await download('/v1/day?date=2003-01-26&layout=igs'))).toBe(undated(own));
  const usual = await written('day.INX', 'maps', '--from', '2003-026');
  expect(undated(usual)).toMatch(/ 1\.0 +LAT1/);
  expect(undated(await download('/v1/day?date=2003-01-26'))).toBe(undated(usual));
  expect((await readIonexFile(usual)).maps).toEqual((await readIonexFile(own)).maps);
  expect(undated(await download('/v1/maps/latest?format=ionex&layout=igs'))).toMatch(/ -1\.0 +LAT1/);
});

test("a series as CSV is SQL's", async () => {
  const text = readFileSync(await download(`/v1/series?latitude=36.3&longitude=127.6&${RANGE}&format=csv`), 'utf8');
  const series = await sql('SELECT * FROM ionogrid.vtec_series(36.3, 127.6, $1, $2)', FROM, TO);
  expect(series.length).toBeGreaterThan(1);
  expect(rowsOf(text).map((row) => [new Date(row.epoch), Number(row.vtec_tecu)])).toEqual(
    series.map((row) => [row.epoch, row.vtec_tecu]),
  );
  expect(readFileSync(await written('series.csv', 'maps', '--point=36.3,127.6', ...RANGE_FLAGS), 'utf8')).toBe(text);
});

test.each([
  ['/v1/range?from=2003-01-01&to=2003-03-01', 400, /31 days/],
  ['/v1/tec?from=2003-01-25&to=2003-01-27', 400, /1 day/],
  ['/v1/range?from=2004-01-01&to=2004-01-02', 404, /no map/],
  [`/v1/tec?${RANGE}&station=ZIMM`, 404, /ZIMM/],
])('%s is refused', async (path, status, detail) => {
  expect(await (await get(path)).json()).toMatchObject({ status, detail: expect.stringMatching(detail) });
});

describeWith(['xarray'], 'NetCDF', () => {
  test('xarray selects by time and place in a range, and finds the same variables in every file', async () => {
    const range = await download('/v1/range?from=2003-01-26&to=2003-01-27');
    expect(readFileSync(await written('maps.nc', 'maps', '--from', '2003-01-26')).equals(readFileSync(range))).toBe(
      true,
    );
    await sql(
      "UPDATE ionogrid_internal.maps SET sigma_tecu = NULL, departure_tecu = NULL, detrended_tecu = NULL WHERE epoch = '2003-01-26T03:00Z'",
    );
    const script = `import json, sys, xarray
maps, bare = map(xarray.open_dataset, sys.argv[1:])
print(json.dumps([maps.sizes['time'], float(maps.vtec.sel(time='2003-01-26T01:30', lat=35, lon=128)), list(maps), list(bare)]))`;
    const [count, tecu, variables, ofBare] = JSON.parse(
      execFileSync(XARRAY_PYTHON, ['-c', script, range, await download('/v1/maps/latest?format=netcdf')], {
        encoding: 'utf8',
      }),
    );
    const ionex = await readIonexFile(filesIn(out, '.INX')[0]);
    expect(count).toBe(ionex.maps.length);
    expect(Math.abs(tecu - ionexValueAt(ionex, Date.parse('2003-01-26T01:30Z') / 1000, 35, 128))).toBeLessThan(0.051);
    expect(variables).toEqual(expect.arrayContaining(ofBare));
    expect(ofBare).toHaveLength(7);
  });
});
