import { startPostgres } from '@ionogrid/testing';
import { Database } from '../../database';
import { Biases } from '../tec/biases';
import { digestOfBiases, PublishedBiases } from './published-biases';

const DAY_S = 86_400;
const dayS = (day) => (20_000 + day) * DAY_S;
const row = (id, day, biasNs, days = 1) => ({
  ...{ id, system: 'G', codes: 'C1W-C2W', origin: 'A' },
  ...{ fromUtcS: dayS(day), toUtcS: dayS(day + days), biasNs },
});
let postgres, db, published;

beforeAll(async () => {
  postgres = await startPostgres();
  db = await Database.open(postgres.url);
  published = new PublishedBiases(db);
});
beforeEach(() => db.query`TRUNCATE published_biases, bias_solutions`);
afterAll(async () => {
  await db.close();
  await postgres.stop();
});

const valuesNear = async (day, stations = []) => (await published.near(dayS(day), stations)).map((bias) => bias.biasNs);

test("a time gets its own day's biases, else its month's, else the nearest within 60 days", async () => {
  await published.save(db, [row('G01', 0, 1, 30), row('ABCD', 0, 10, 30), row('WXYZ', 0, 20, 30)]);
  await published.save(db, [row('G01', 5, 2)]);
  expect(await published.near(dayS(5), ['ABCD'])).toEqual([row('ABCD', 0, 10, 30), row('G01', 5, 2)]);
  expect(await Promise.all([4, 6, 80, 100].map((day) => valuesNear(day)))).toEqual([[1], [1], [1], []]);
});

test('of two files for one day, the same wins whole in any order of arrival', async () => {
  const files = [
    [row('G01', 0, 1), row('G02', 0, -1)],
    [row('G01', 0, 2), row('G02', 0, -2)],
  ];
  const answers = [];
  for (const order of [files, files.toReversed()]) {
    await db.query`TRUNCATE published_biases`;
    for (const file of order) await published.save(db, file);
    answers.push(await valuesNear(0));
  }
  expect(answers[1]).toEqual(answers[0]);
  expect(answers[0][0]).toBe(-answers[0][1]);
});

test('saving names the solutions that the new biases may serve, and none the second time', async () => {
  const biases = [{ id: 'G01', system: 'G' as const, signals: 'C1W-C2W', biasNs: 0, sigmaNs: 1 }];
  for (const day of [-70, -10, 3, 50, 90]) {
    await new Biases(db).saveSolution(db, 7, dayS(day), {
      source: '',
      windows: 1,
      biases,
      covarianceNs2: Float64Array.of(1),
    });
  }
  const save = async (rows) =>
    (await published.save(db, rows))
      ? new Biases(db).timesHolding(db, 7, await published.spansServedBy(db, digestOfBiases(rows)))
      : [];
  const keys = (...days) => days.map(dayS);
  expect(await save([row('G01', 0, 1)])).toEqual(keys(-10, 3, 50));
  expect(await save([row('G01', 0, 1)])).toEqual([]);
  expect(await save([row('G01', 4, 1)])).toEqual(keys(3, 50));
  expect(await save([row('WXYZ', 4, 1)])).toEqual([]);
});
