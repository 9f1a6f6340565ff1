import { DAY_S } from '@ionogrid/gnss';
import { startPostgres, until } from '@ionogrid/testing';
import { sql } from 'kysely';
import { Database } from '../database';
import { Ledger } from '../repositories/work/ledger';
import { DroppedDays } from './dropped-days';
import { History } from './history';
import { Retention } from './retention';

const dayS = (day) => Date.UTC(2003, 0, day) / 1000;
const ALL_TIME = { fromS: 0, toS: dayS(999) };
let postgres, db: Database, dropped: DroppedDays, retention: Retention, history: History;

const run = (text) => db.query<any>`${sql.raw(text)}`;
const values = async (text) => (await run(text)).map((row) => Object.values(row).join(' '));
const daysIn = (table) => values(`SELECT DISTINCT to_char(slot, 'MM-DD') FROM ${table} ORDER BY 1`);
const partitions = () => values(`SELECT name FROM partitions WHERE parent = 'observations' ORDER BY 1`);

async function store(day, { station = 'DAEJ', source = 1, count = 100 } = {}) {
  await db.ensurePartition('observations', dayS(day));
  const key = `to_timestamp(${dayS(day) + 3600}), '${station}'`;
  await run(`INSERT INTO observations (slot, station, source, piece, receiver, parts, samples) VALUES (${key}, ${source}, 0, '', '[]', '') ON CONFLICT DO NOTHING;
    INSERT INTO arcs VALUES (${key}, '{}', '{}', '[]', '') ON CONFLICT DO NOTHING;
    DELETE FROM pierce_points WHERE (slot, station) = (${key});
    INSERT INTO pierce_points VALUES (${key}, NULL, NULL, '{}', '{}', '[{"count": ${count}}]', '')`);
}

beforeAll(async () => {
  postgres = await startPostgres();
  db = await Database.open(postgres.url);
  [dropped, history] = [new DroppedDays(db), new History(db)];
  retention = new Retention(db, dropped);
});
beforeEach(async () => {
  for (const name of await values('SELECT name FROM partitions')) await run(`DROP TABLE ${name}`);
  await run(
    `TRUNCATE work, dropped_days, sources, batches, source_days RESTART IDENTITY CASCADE; INSERT INTO sources (location) VALUES ('one'), ('two')`,
  );
});
afterAll(() => db.close().then(postgres.stop));

test('a month is one partition, until retention is seen to be short; either kind loses just its old days', async () => {
  for (const day of [10, 11, 12, 32]) await store(day);
  expect(await partitions()).toEqual(['observations_200301', 'observations_200302']);
  expect(await retention.dropBefore('observations', dayS(12) + 5)).toEqual(['2003-01-10', '2003-01-11']);
  // The 12th's arcs may start on the 11th.
  expect([await daysIn('pierce_points'), await daysIn('arcs')]).toEqual([
    ['01-12', '02-01'],
    ['01-11', '01-12', '02-01'],
  ]);
  for (const day of [60, 61, 300]) await store(day);
  await retention.dropBefore('observations', dayS(61));
  expect(await partitions()).toEqual(['observations_20030302', 'observations_200310']);
  expect(await values(`SELECT to_char(day, 'MM-DD') FROM stored_days`)).toEqual(['03-02', '10-27']);
});

test('days that pending work may read are kept, unless that waits for an absent machine', async () => {
  for (const day of [10, 14, 17, 20]) await store(day);
  const work = (key, day, host?) => ({
    key,
    job: {},
    stage: 's',
    rank: 5,
    fromS: dayS(day),
    toS: dayS(day) + 1,
    patienceS: 0,
    host,
  });
  await new Ledger(db).request(db, [work('map', 16), work('stranded', 10, 'laptop')], {
    batches: [],
    background: true,
  });
  expect(await retention.dropBefore('observations', dayS(30))).toEqual(['2003-01-10', '2003-01-20']);
  expect(await daysIn('observations')).toEqual(['01-14', '01-17']);
});

test('a day is not dropped while a job that found it whole is saving', async () => {
  await store(10);
  let dropping;
  await db.transaction(async (session) => {
    expect(await dropped.overlapping(ALL_TIME, session)).toEqual([]);
    dropping = retention.dropBefore('observations', dayS(30));
    await until(
      'retention to wait',
      async () => (await run(`SELECT FROM pg_locks WHERE NOT granted`)).length,
      2500,
      10,
    );
    expect(await daysIn('pierce_points')).toEqual(['01-10']);
  });
  expect(await dropping).toEqual(['2003-01-10']);
});

test('a day is whole again with nearly all samples of each station that has not been withdrawn, through a second drop', async () => {
  for (const [station, source] of [
    ['DAEJ', 1],
    ['SUWN', 2],
    ['JEJU', 1],
  ] as const)
    await store(10, { station, source });
  await retention.dropBefore('observations', dayS(30));
  await store(10, { count: 90 });
  await retention.dropBefore('observations', dayS(30));
  await store(10, { count: 94 });
  const lacking = [await dropped.stationsLacking(dayS(10))];
  await store(10, { count: 96, source: 2 });
  await run(`INSERT INTO batches (kind, request) VALUES ('withdrawal', '{}');
    INSERT INTO withdrawals (reason, batch) VALUES ('', 1); INSERT INTO withdrawn_sources SELECT 2, max(id) FROM withdrawals`);
  lacking.push(await dropped.stationsLacking(dayS(10)));
  expect(lacking).toEqual([['DAEJ', 'JEJU', 'SUWN'], ['JEJU']]);
  const restore = () => db.transaction((session) => dropped.restore(session, dayS(10)));
  expect((await restore()).observations).toBe(false);
  await run(
    `INSERT INTO withdrawals (reason, batch, station, from_s, to_s) VALUES ('', 1, 'JEJU', ${dayS(10)}, ${dayS(11)})`,
  );
  expect([(await restore()).observations, await dropped.overlapping(ALL_TIME)]).toEqual([true, []]);
});

test("superseded revisions go once their successors are old, with the tiles that only they used; an epoch's last stays", async () => {
  await db.ensurePartition('maps', dayS(10));
  const revisions = `(VALUES (0, 1, false, 11), (0, 2, false, 12), (0, 3, true, 20), (1, 1, false, 11), (1, 2, false, 12)) AS own(hour, revision, is_current, made),
    to_timestamp(${dayS(10)} + 3600 * hour) AS epoch, to_timestamp(${dayS(0)} + ${DAY_S} * made) AS created_at`;
  await run(`INSERT INTO maps SELECT epoch, 1, revision, is_current, created_at, '{}', '{}', '{}', '{}', '{}', '{}', '{}', '{}', '[]' FROM ${revisions};
    INSERT INTO layered_models SELECT epoch, 1, revision, is_current, created_at, revision, 0, 0, ARRAY['shared', revision::text], NULL, '{}', '{}', '{}', '{}' FROM ${revisions};
    INSERT INTO layered_fields SELECT DISTINCT epoch, 1, unnest(digests), 0, 0, '{}'::float8[], '{}'::float8[], '{}'::float8[], 0, ''::bytea FROM layered_models;
    INSERT INTO revised_days VALUES (to_timestamp(${dayS(10)}))`);
  const left = (table, column) => values(`SELECT to_char(epoch, 'HH24'), ${column} FROM ${table} ORDER BY 1, 2`);
  expect(await history.pruneRevisions(dayS(15))).toBe(2);
  expect([await left('maps', 'revision'), await left('layered_models', 'revision')]).toEqual(
    Array(2).fill(['00 2', '00 3', '01 2']),
  );
  expect(await left('layered_fields', 'digest')).toEqual(['00 2', '00 3', '00 shared', '01 2', '01 shared']);
  expect([await history.pruneRevisions(dayS(25)), await values('TABLE revised_days')]).toEqual([1, []]);
});

test('old batches go, with their jobs for an absent machine, unless they are withdrawals or still have work', async () => {
  await run(`INSERT INTO batches (kind, request, created_at) SELECT kind, '{}', to_timestamp(${dayS(0)} + ${DAY_S} * day)
    FROM (VALUES ('run', 1), ('replay', 1), ('replay', 1), ('withdrawal', 1), ('run', 20)) AS own(kind, day); INSERT INTO batch_progress VALUES (2, 's', 9)`);
  const work = (key, host?) => ({ key, job: {}, stage: 's', rank: 1, fromS: 0, toS: 1, patienceS: 0, host });
  for (const [batch, host] of [[1, 'laptop'], [3], [5, 'laptop']] as const)
    await new Ledger(db).request(db, [work(`of ${batch}`, host)], { batches: [batch], background: false });
  expect(await history.pruneBatches(dayS(10))).toBe(2);
  expect([await values('SELECT id FROM batches ORDER BY 1'), await values('SELECT key FROM work ORDER BY 1')]).toEqual([
    ['3', '4', '5'],
    ['of 3', 'of 5'],
  ]);
});

test("a source's record goes only when it is old, its data is gone, and nothing else refers to it", async () => {
  await run(`INSERT INTO sources (location) VALUES ('on disk'), ('withdrawn'), ('biases'), ('stream'), ('download'), ('recent');
    UPDATE sources SET collected_at = to_timestamp(${dayS(1)}) WHERE location <> 'recent';
    INSERT INTO batches (kind, request) VALUES ('withdrawal', '{}'); INSERT INTO withdrawals (reason, batch) VALUES ('', 1);
    INSERT INTO withdrawn_sources SELECT 4, max(id) FROM withdrawals; INSERT INTO bias_deliveries VALUES (5, '');
    INSERT INTO streams (name) VALUES ('stream'); INSERT INTO downloads (key, source) VALUES ('', 7)`);
  await store(10);
  await store(20, { source: 2 });
  await retention.dropBefore('observations', dayS(15));
  expect(await history.pruneSources(dayS(30), async (location) => location === 'on disk')).toBe(1);
  expect([await values('SELECT min(id) FROM sources'), await values('SELECT source FROM source_days')]).toEqual([
    ['2'],
    ['2'],
  ]);
});
