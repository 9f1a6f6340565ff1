import { startPostgres } from '@ionogrid/testing';
import { groups } from 'd3-array';
import { randomUUID } from 'node:crypto';
import { Database } from '../../database';
import { Ledger } from './ledger';
import { Services } from '../services/services';
import { Status } from '../services/status';

const LIVE = { batches: [], background: false };
let postgres, db, ledger;

beforeAll(async () => {
  postgres = await startPostgres();
  // Replicas start together.
  const opened = await Promise.all([1, 2, 3].map(() => Database.open(postgres.url)));
  db = opened.pop();
  await Promise.all(opened.map((other) => other.close()));
  ledger = new Ledger(db);
  await db.query`CREATE TABLE results (value text)`;
});
beforeEach(() => db.query`TRUNCATE work, results, services`);
afterAll(async () => {
  await db.close();
  await postgres.stop();
});

const work = (key, more = {}) => ({ key, job: {}, stage: 's', rank: 1, fromS: 0, toS: 10, patienceS: 600, ...more });
const request = (requests, lane = LIVE) => ledger.request(db, requests, lane);
const serve = (stage, aliveS = 600, id = randomUUID()) =>
  new Services(db).renew({ id, host: 'here', version: '', stages: [stage] }, aliveS);
const readyKeys = async () => (await ledger.takeReady(99)).map((row) => row.key).sort();
const results = async () => (await db.query`SELECT value FROM results`).map((row) => row.value);
const saving =
  (value, followUps = []) =>
  async (session) => {
    await session.query`INSERT INTO results VALUES (${value})`;
    return followUps;
  };

async function claimNext() {
  const [{ key, dispatch }] = await ledger.takeReady(1);
  return ledger.claim([key], dispatch);
}

test('a result and the work that it causes are saved together or not at all', async () => {
  await request([work('a')]);
  const claim = await claimNext();
  await expect(ledger.finish(claim, saving('lost', [work(null)]))).rejects.toThrow(/null value/);
  expect(await results()).toEqual([]);
  await ledger.finish(claim, saving('kept', [work('b')]));
  expect(await results()).toEqual(['kept']);
  expect(await readyKeys()).toEqual(['b']);
});

test('requests merge, and one made while the job runs makes it run again', async () => {
  await request([work('a', { toS: 4 }), work('a'), work('a', { toS: 7 })]);
  await request([work('a', { fromS: -5, toS: 3 })]);
  const claim = await claimNext();
  expect(claim).toMatchObject([{ fromS: -5, toS: 10 }]);
  await request([work('a')]);
  expect(await readyKeys()).toEqual([]);
  await ledger.finish(claim, saving('first'));
  await ledger.finish(await claimNext(), saving('second'));
  expect(await results()).toEqual(['first', 'second']);
  expect(await readyKeys()).toEqual([]);
});

test('merged requests keep the whole span, and are live if any is', async () => {
  const [early, late] = [work('a', { fromS: -5, toS: 3 }), work('a', { fromS: 4 })];
  await request([early], { batches: [], background: true });
  await request([late]);
  await request([late], { batches: [], background: true });
  expect(await claimNext()).toMatchObject([{ fromS: -5, toS: 10, background: false }]);
});

test('a run that was overtaken saves nothing', async () => {
  await request([work('a')]);
  const [{ dispatch }] = await ledger.takeReady(1);
  const stalled = await ledger.claim(['a'], dispatch);
  await ledger.recall([dispatch]);
  expect(await ledger.claim(['a'], dispatch)).toEqual([]);
  await ledger.finish(await claimNext(), saving('fresh'));
  await ledger.finish(stalled, saving('stale'));
  expect(await results()).toEqual(['fresh']);
});

test('work waits for upstream work on data that it rests on, until its patience ends', async () => {
  await request([
    work('upstream', { fromS: 100, toS: 200 }),
    work('earlier', { rank: 2, toS: 100 }),
    work('touched', { rank: 2, toS: 101 }),
    work('impatient', { rank: 2, toS: 101, patienceS: 0 }),
    work('chained', { fromS: 200, toS: 300, afterKey: 'upstream' }),
    work('not due', { dueUtcS: Date.now() / 1000 + 600 }),
  ]);
  expect(await readyKeys()).toEqual(['earlier', 'impatient', 'upstream']);
});

test('work that is set aside blocks nothing, and nor does background work', async () => {
  await request([work('broken')]);
  await ledger.fail((await claimNext())[0], 'it always fails');
  await request([work('replayed')], { batches: [], background: true });
  await request([work('downstream', { rank: 2, afterKey: 'broken' })]);
  expect(await readyKeys()).toEqual(['downstream', 'replayed']);
});

test.each([
  ['no process', 'gone', undefined, true],
  ['a process whose time has run out', 'here', { stages: ['s'], aliveS: -1 }, true],
  ['a process of another stage', 'here', { stages: ['other'], aliveS: 600 }, true],
  ['a process on another host', 'gone', { stages: ['s'], aliveS: 600 }, true],
  ['a live process', 'here', { stages: ['other', 's'], aliveS: 600 }, false],
  ["an archive's queue", 'archive.igs', undefined, false],
  ['no host', undefined, undefined, false],
])('a job with %s is upstream unless it is stranded', async (_, host, service, isStranded) => {
  if (service)
    await new Services(db).renew({ id: randomUUID(), host: 'here', version: '', ...service }, service.aliveS);
  await request([work('a', { host }), work('chained', { afterKey: 'a', fromS: 10 }), work('downstream', { rank: 2 })]);
  expect(await db.query`SELECT is_stranded(work) FROM work WHERE key = 'a'`).toEqual([{ is_stranded: isStranded }]);
  expect(await readyKeys()).toEqual(isStranded ? ['a', 'chained', 'downstream'] : ['a']);
});

test('neither a stranded job nor one that is not due hides later work of its rank', async () => {
  await request([
    work('stranded', { host: 'gone' }),
    work('not due', { dueUtcS: Date.now() / 1000 + 600 }),
    work('upstream', { fromS: 100, toS: 200 }),
    work('earlier', { rank: 3, toS: 100 }),
    work('touched', { rank: 3, toS: 101 }),
  ]);
  expect(await readyKeys()).toEqual(['earlier', 'stranded', 'upstream']);
});

test('only the first 128 of each background line go out, and one more for each that ends; live work has no limit', async () => {
  const many = (name, more = {}) => Array.from({ length: 1100 }, (_, k) => work(`${name} ${1000 + k}`, more));
  const take = async () => groups<any, string>(await ledger.takeReady(9999), (row) => row.key.split(' ')[0]);
  const late = many('late').map((one, k) => ({ ...one, fromS: -k }));
  await request([...late, ...many('tied', { host: 'archive.a' }), ...many('blocked', { rank: 2 })], {
    batches: [],
    background: true,
  });
  await request(many('live', { rank: 13 }));
  const taken = Object.fromEntries(await take());
  const spans = Object.values(taken).map((rows) => [rows.length, rows[0].key, rows.at(-1).key]);
  expect(spans.sort()).toEqual([
    [1100, 'live 1000', 'live 2099'],
    [128, 'late 2099', 'late 1972'],
    [128, 'tied 1000', 'tied 1127'],
  ]);
  expect(await take()).toEqual([]);
  for (const [{ key, dispatch }] of [taken.late, taken.tied])
    await ledger.finish(await ledger.claim([key], dispatch), () => []);
  expect(await readyKeys()).toEqual(['late 1971', 'tied 1128']);
});

test('while live work is on its way to a map, a background line only trickles', async () => {
  await serve('s');
  await request([work('live')]);
  await request(
    [...'abc'].map((key) => work(key)),
    { batches: [], background: true },
  );
  const [live, ...others] = await ledger.takeReady(99, [], false);
  expect([live.key, others, await readyKeys()]).toEqual(['live', [], ['a']]);
  await ledger.finish(await ledger.claim(['live'], live.dispatch), () => []);
  expect(await readyKeys()).toEqual(['b', 'c']);
});

test('live work that no process serves does not slow the background lane', async () => {
  await serve('s');
  await request([work('live', { stage: 'down' })]);
  await request([work('a'), work('b')], { batches: [], background: true });
  expect(await readyKeys()).toEqual(['a', 'b', 'live']);
});

test('a process counts the live ones that take jobs and started before it', async () => {
  const [ids, services] = [[randomUUID(), randomUUID()], new Services(db)];
  await serve('s', -1);
  await services.renew({ id: randomUUID(), host: 'here', version: '', stages: [] }, 600);
  for (const id of ids) await serve('s', 600, id);
  expect([await serve('s', 600, ids[1]), await serve('s', 600, ids[0])]).toMatchObject([
    { seniors: 1 },
    { seniors: 0 },
  ]);
});

test('a dispatched bundle is listed once, from the given age on, until it is recalled', async () => {
  await request([...'ab'].map((key) => work(key, { job: { kind: 'small' } })).concat(work('blocked', { rank: 2 })));
  const [{ dispatch }] = await ledger.takeReady(99, ['small']);
  expect([await ledger.dispatchedOver(0), await ledger.dispatchedOver(600)]).toEqual([
    [{ stage: 's', host: null, dispatch }],
    [],
  ]);
  await ledger.recall([dispatch]);
  expect([await ledger.dispatchedOver(0), await readyKeys()]).toEqual([[], ['a', 'b']]);
});

test('relays that look at the same time take each job once', async () => {
  await request(Array.from({ length: 300 }, (_, k) => work(`a${k}`)));
  const taken = (await Promise.all([1, 2, 3, 4].map(() => ledger.takeReady(999)))).flat();
  expect([taken.length, new Set(taken.map(({ key }) => key)).size]).toEqual([300, 300]);
});

test('a job that always fails counts as failed through new requests, until it succeeds', async () => {
  const failed = async () => [
    (await new Status(db).queueDepths(['s']))[0].failed,
    (await new Status(db).failedJobs()).length,
  ];
  await request([work('a')]);
  const [first] = await claimNext();
  await request([work('a')]);
  await ledger.fail(first, 'it always fails');
  expect(await failed()).toEqual([1, 1]);
  await ledger.fail((await claimNext())[0], 'it always fails');
  await request([work('a')]);
  const last = await claimNext();
  expect(await failed()).toEqual([1, 1]);
  await ledger.finish(last, saving('mended'));
  expect(await failed()).toEqual([0, 0]);
});

test('small jobs go in bundles; one that is requested meanwhile runs again, and one that was tried runs alone', async () => {
  const small = (key) => work(key, { job: { kind: 'small' } });
  const takeBundles = async () => groups<any, string>(await ledger.takeReady(99, ['small']), (row) => row.dispatch);
  const claim = ([dispatch, rows]) =>
    ledger.claim(
      rows.map((row) => row.key),
      dispatch,
    );
  await request(
    Array.from({ length: 16 }, (_, k) => `a${k}`)
      .concat(...'abcdefghijklmnopqrst')
      .map(small)
      .concat(work('y'), work('z')),
  );
  const bundles = await takeBundles();
  expect(bundles.map(([, rows]) => rows.length)).toEqual([32, 4, 1, 1]);
  await ledger.finish(await claim(bundles[0]), saving('once', [small('b')]));
  for (const one of await claim(bundles[1])) await ledger.fail(one, 'a fault of one of them', 0);
  expect((await takeBundles()).map(([, rows]) => rows.map((row) => row.key).join())).toEqual([...'bqrst']);
  expect(await results()).toEqual(['once']);
});
