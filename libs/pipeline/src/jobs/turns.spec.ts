import { describeWith, startPostgres, startRedis, until } from '@ionogrid/testing';
import { Database, Ledger } from '@ionogrid/store';
import { requestOf } from './jobs';
import { createLog } from '../monitoring/log';
import { Queues } from '../queues/queues';

const product: any = { id: 1, region: 'test', profile: 'realtime', span: null };
const work = (kind, more, own = product) => requestOf({ kind, product: own.id, ...more }, own);
const mapOf = (agoS) => work('solve-map', { epochUtcS: Math.floor(Date.now() / 1000) - agoS });
let postgres, db, ledger;

beforeAll(async () => {
  postgres = await startPostgres();
  db = await Database.open(postgres.url);
  ledger = new Ledger(db);
});
afterEach(() => db.query`TRUNCATE work`);
afterAll(() => db.close().then(postgres.stop));

test('behind unfinished upstream work, the newest map goes ahead and late ones wait', async () => {
  const upstream = requestOf({ kind: 'level', station: 'TEST', slotGpsS: Date.now() / 1000 - 7200 });
  const newest = mapOf(0);
  await ledger.request(db, [upstream, mapOf(600), mapOf(120), newest], { batches: [], background: false });
  await db.query`UPDATE work SET requested_at = requested_at - interval '10 s', due_at = due_at - interval '10 s'`;
  expect((await ledger.takeReady(10)).map((row) => row.key)).toEqual([upstream.key, newest.key]);
});

test("an even hour's map falls due before that hour's DCBs, and the next minute's map after them", () => {
  const [map, next] = [7200, 7260].map((epochUtcS) => work('solve-map', { epochUtcS }));
  for (const { dueUtcS } of [
    ...['reduce-window', 'reduce-layered-window'].map((kind) => work(kind, { startS: 0 })),
    ...['solve-biases', 'solve-layered-biases'].map((kind) => work(kind, { fromS: 7200 })),
  ])
    expect([dueUtcS > map.dueUtcS, dueUtcS < next.dueUtcS]).toEqual([true, true]);
});

test('no map or file waits for a layered model, however early its data', async () => {
  const run = { ...product, span: { fromS: 0, toS: 86_400 } };
  const layered = [
    work('reduce-layered-window', { startS: 0 }, run),
    work('solve-layered-biases', { fromS: 7200 }, run),
    work('plan-layers', { epochUtcS: 900 }, run),
  ];
  for (const request of [
    work('solve-map', { epochUtcS: 36_000 }, run),
    work('publish-day', { dayUtcS: 0 }, run),
    work('draw-map', { epochUtcS: 36_000 }, run),
  ]) {
    await ledger.request(db, [...layered, request], { batches: [], background: false });
    expect((await ledger.takeReady(10)).map((row) => row.key)).toContain(request.key);
    await db.query`TRUNCATE work`;
  }
});

test('a replay keeps two days under way, and no more', async () => {
  const map = work('solve-map', { epochUtcS: 10 * 86_400 + 3600 });
  const [second, third] = [11, 12].map((day) => requestOf({ kind: 'replay-day', replay: 1, dayUtcS: day * 86_400 }));
  await ledger.request(db, [map, second, third], { batches: [], background: true });
  expect((await ledger.takeReady(10)).map((row) => row.key)).toEqual([map.key, second.key]);
});

async function expectTurns(redisUrl?) {
  const queues = new Queues({ databaseUrl: postgres.url, redisUrl, log: createLog('test', 'silent') } as any);
  await queues.connect();
  const [replayed, oldest, older, newest] = [900, 600, 300, 0].map(mapOf);
  const [oldTile, newTile] = [oldest, newest].map(({ fromS }) => work('solve-tile', { epochUtcS: fromS, tile: 0 }));
  for (const request of [replayed, oldTile, newTile, oldest, older, newest]) {
    await ledger.request(db, [request], { batches: [], background: request === replayed });
    await queues.add('grid-solver', await ledger.takeReady(10));
  }
  const taken = [];
  await queues.consume('grid-solver', 1, async (keys) => void taken.push(...keys));
  await until('the jobs', () => taken.length === 6);
  await queues.stopConsuming();
  await queues.close();
  expect(taken).toEqual([newest, oldest, older, newTile, oldTile, replayed].map((request) => request.key));
}

test('in PostgreSQL, a queue gives the present first, then earlier work in order, then layered models, and replays last', () =>
  expectTurns());

describeWith(['redis'], 'on Redis', () => {
  test('it gives the same order', async () => {
    const redis = await startRedis();
    await expectTurns(redis.url).finally(redis.stop);
  });
});
