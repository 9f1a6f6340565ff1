import { DAY_S } from '@ionogrid/gnss';
import { simulateObservations } from '@ionogrid/simulation';
import { query, scratchFolders, startPostgres, until } from '@ionogrid/testing';
import { sql } from 'kysely';
import { readFileSync, rmSync } from 'node:fs';
import { basename } from 'node:path';
import { dcbFile } from '../helpers/dcb-file';
import { HOURLY, Observatory, withoutRevisions } from '../helpers/observatory';

const DAY = ['--from', '2003-026', '--to', '2003-027'];
const DAY_START_S = Date.UTC(2003, 0, 26) / 1000;
const scratch = scratchFolders();
let postgres, network, service: Observatory, first;
let databases = 0;

const fileOf = (station) => network.observationFiles.find((path) => basename(path).startsWith(station));
const deliver = (...paths) => paths.forEach((path) => service.deliver(basename(path), readFileSync(path)));
const deliverBiases = () =>
  service.deliver(
    'next.dcb',
    dcbFile(
      network.scenario.satellites.map(({ id }) => id),
      2003,
      2,
      9,
    ),
  );
const json = async (...args) => JSON.parse((await service.command(...args, '--json')).stdout);
const stationsInMaps = async () =>
  (await service.sql(`SELECT DISTINCT array_to_string(stations, ' ') AS ids FROM ionogrid.maps WHERE is_current`)).map(
    ({ ids }) => ids,
  );

beforeAll(async () => {
  postgres = await startPostgres();
  network = await simulateObservations({ out: scratch(), stations: 4, hours: 2 });
});
afterAll(() => postgres.stop());

beforeEach(async () => {
  await query(postgres.url, `CREATE DATABASE service${++databases}`);
  service = await Observatory.on(postgres.url.replace(/\w+$/, `service${databases}`), scratch(), {
    IONOGRID_DB_CONNECTIONS: '1',
  });
  deliver(...['S001', 'S002', 'S003'].map(fileOf), network.navigationFile);
  await service.start();
  first = await service.settled();
  expect([first.maps.length, first.files.length]).toEqual([5, 3]);
});
afterEach(() => service.stop());

test('maps that have outlived their observations are final, until an operator brings all of those back', async () => {
  await service.start(HOURLY, { observationDays: 90 });
  deliverBiases();
  deliver(fileOf('S004'), network.navigationFile);
  expect(await service.settled()).toEqual(first);
  const { lateData } = await json('status');
  expect(lateData.map(({ file, problem }) => `${basename(file).slice(0, 4)}: ${problem.slice(0, 65)}`).sort()).toEqual([
    'BRDC: Its orbits came too late for the maps of 2003-01-26. Those are fi',
    'S004: Its observations came too late for the maps of 2003-01-26. Those ',
    'next: Its DCBs came too late for the maps of 2003-01-26. Those are fina',
  ]);
  expect(service.serve.output.stderr).toMatch(/"level":"warn".*S004.*came too late/);

  const withdrawal = await service.command('withdraw', basename(fileOf('S001')), '--reason', 'wrong', '--wait');
  expect(withdrawal.stdout).toMatch(/Rests on it, but is final: 3 maps of korea final/);
  expect(withdrawal.stderr).toMatch(/behind 5 maps .* stay as they are.*replay --from 2003-01-26 --to 2003-01-27/);
  for (const station of ['S001', 'S002']) rmSync(service.path(basename(fileOf(station))));
  expect((await service.command('replay', ...DAY, '--wait')).stderr).toMatch(
    /stay final\. 2003-01-26 lacks samples of S002\./,
  );
  expect(await service.settled()).toEqual(first);

  deliver(fileOf('S002'));
  expect(await service.settled()).toEqual(first);
  expect((await json('replay', ...DAY, '--wait')).warnings).toEqual([]);
  expect(await stationsInMaps()).toEqual(['S002 S003 S004']);
});

test("a day's files outlive its maps, and are written again only from all of them", async () => {
  await service.start(HOURLY, { mapDays: 90 });
  deliver(fileOf('S004'));
  expect(await service.settled()).toMatchObject({ maps: [], files: first.files });
  await expect(service.command('replay', ...DAY, '--stage', 'publisher')).rejects.toThrow(
    /nothing to replay\. Retention dropped the maps/,
  );
  expect((await service.settled()).files).toEqual(first.files);
  await service.command('replay', ...DAY, '--stage', 'grid-solver', '--wait');
  const { maps, files } = await service.settled();
  expect([maps.length, await stationsInMaps()]).toEqual([5, ['S001 S002 S003 S004']]);
  expect(files.filter((file) => /2003026/.test(file) && !first.files.includes(file))).toHaveLength(2);
});

/** Release 0.2.0 noted only that it had dropped the day, and the day before for its orbits, and planned as if it had not. */
async function asReleaseDid(harm) {
  await service.dropBefore(DAY_START_S + 9 * DAY_S);
  await service.sql('DELETE FROM dropped_days');
  harm();
  const spoilt = await service.settled();
  await service.sql(`INSERT INTO dropped_days VALUES ('observations', '2003-01-25'), ('observations', '2003-01-26')`);
  return spoilt;
}

test.each([
  ['withdrawn', deliverBiases, []],
  ['replaced', () => deliver(fileOf('S004'), network.navigationFile), ['S004']],
])(
  'maps that release 0.2.0 has %s are found, and put back with their layered models',
  async (fate, harm, stationsLeft) => {
    await asReleaseDid(harm);
    expect(await stationsInMaps()).toEqual(stationsLeft);
    expect((await json('restore', '--dry-run')).maps.map((map) => map.fate)).toEqual(Array(5).fill(fate));
    expect((await service.command('restore')).stdout).toMatch(/Put back 5 maps/);
    const { maps, files } = await service.settled();
    expect(withoutRevisions(maps)).toEqual(withoutRevisions(first.maps));
    expect(files.map((file) => file.split(' ')[0])).toEqual(first.files.map((file) => file.split(' ')[0]));
    expect([await json('restore'), await service.sql('SELECT count(*)::int FROM ionogrid.map_levels')]).toEqual([
      { maps: [] },
      [{ count: 5 }],
    ]);
    // Nothing tells what the day held but its maps, whose stations must all be back.
    rmSync(service.path(basename(fileOf('S003'))));
    expect((await service.command('replay', ...DAY, '--wait')).stderr).toMatch(/ 2003-01-26 lacks samples of S003\./);
  },
);

test('every kind of job that release 0.2.0 may have left pending runs, and one on dropped data harms nothing', async () => {
  const [slotGpsS, product] = [DAY_START_S, 1];
  const pending = [
    ['collector', { kind: 'collect', path: service.path(basename(fileOf('S001'))) }],
    ['collector', { kind: 'rework-source', source: 1 }],
    ['collector', { kind: 'rework-range', ids: ['S001'], fromS: slotGpsS, toS: Date.UTC(9999, 0) / 1000 }],
    ...['chart-sky', 'announce-sky'].map((kind) => ['ipp-calculator', { kind, slotGpsS }]),
    ['leveler', { kind: 'level', station: 'S001', slotGpsS }],
    ['ipp-calculator', { kind: 'locate', station: 'S001', slotGpsS }],
    ['ipp-calculator', { kind: 'identify', shortName: 'S001' }],
    ['grid-solver', { kind: 'plan', slotGpsS }],
    ...['reduce-window', 'reduce-layered-window'].map((kind) => ['grid-solver', { kind, product, startS: slotGpsS }]),
    ...['solve-biases', 'solve-layered-biases', 'plan-maps', 'plan-models'].map((kind) => [
      'grid-solver',
      { kind, product, fromS: slotGpsS + 7200 },
    ]),
    ...['solve-map', 'plan-layers', 'solve-tile'].map((kind) => [
      'grid-solver',
      { kind, product, epochUtcS: slotGpsS + 3600, tile: 0 },
    ]),
    ['publisher', { kind: 'publish-day', product, dayUtcS: slotGpsS }],
  ];
  const leave = (jobs) =>
    service.sql(
      `INSERT INTO work (key, job, stage, rank, from_s, to_s, batches, background, optional, due_at, patience_s)
      SELECT 'left ' || (one->1->>'kind'), one->1, one->>0, 1, $2, $2::float8 + 3600, '{}', false, false, now(), 0 FROM jsonb_array_elements($1) AS one`,
      [JSON.stringify(jobs), slotGpsS],
    );
  await service.sql('TRUNCATE maps, layered_models, bias_windows, layered_bias_windows');
  await leave(pending);
  const redone = await service.settled();
  expect({ ...redone, maps: withoutRevisions(redone.maps) }).toEqual({ ...first, maps: withoutRevisions(first.maps) });
  await service.dropBefore(DAY_START_S + 9 * DAY_S);
  await leave(pending);
  expect(await service.settled()).toEqual(redone);
});

test('no job, and no request of the page or of a monitor, touches a partition of another time', async () => {
  const tables = (await service.sql('SELECT DISTINCT parent FROM partitions')).map(({ parent }) => parent);
  for (const day of ['2001-06-01', '2005-06-01'])
    for (const table of tables) await service.sql('SELECT ensure_partition($1, $2)', [table, day]);
  const others = tables.flatMap((table) => [`${table}_200106`, `${table}_200506`]);
  const range = 'from=2003-01-26&to=2003-01-27';
  const routes = [
    '/metrics',
    ...[
      'status',
      'regions',
      'stations',
      'maps',
      'disturbances',
      'station-days',
      'maps/korea/final/2003-01-26T01:00Z',
    ].map((one) => `/v1/${one}`),
  ];
  routes.push(
    `/v1/series?latitude=36&longitude=127&${range}`,
    `/v1/history?latitude=36&longitude=127&${range}`,
    `/v1/stations/S001?${range}`,
    '/v1/vtec?latitude=36&longitude=127&time=2003-01-26T01:00Z',
  );
  // A query that took a lock on one of those would wait for this transaction, and so fail the test.
  let isDone = false;
  const isOver = async () => {
    expect(await service.sql(`SELECT query FROM pg_stat_activity WHERE wait_event = 'relation'`)).toEqual([]);
    return isDone;
  };
  const failOnWait = until('the end', isOver, 300_000, 1000);
  await service.db.transaction(async (session) => {
    for (const name of others) await session.query`LOCK ${sql.id(name)}`;
    await Promise.race([failOnWait, work()]).finally(() => (isDone = true));
  });

  async function work() {
    deliver(fileOf('S004'));
    deliverBiases();
    await service.command('status');
    for (const target of [['--station', 'S002', '--from', '2003-026'], [basename(network.navigationFile)]]) {
      await service.command('withdraw', ...target, '--reason', 'a test', '--wait');
      await service.command('withdraw', '--undo', target.length > 1 ? '1' : '2', '--wait');
    }
    await service.command('replay', ...DAY, '--wait');
    for (const route of routes)
      expect([route, (await fetch(service.serve.address + route)).status]).toEqual([route, 200]);
  }
  expect(await stationsInMaps()).toEqual(['S001 S002 S003 S004']);
});
