import { startPostgres } from '@ionogrid/testing';
import { Database } from '../../database';
import { Maps } from './maps';

const DAY_S = 86_400;
let postgres, db;

beforeAll(async () => (db = await Database.open((postgres = await startPostgres()).url)));
afterAll(async () => {
  await db.close();
  await postgres.stop();
});

function revise(product, day, tecu) {
  const flat = Float64Array.of(tecu, 2 * tecu);
  const layers = {
    vtecTecu: flat,
    rotiTecuPerMin: Float64Array.of(NaN, 1),
    northGradientMtecuPerKm: flat,
    eastGradientMtecuPerKm: flat,
  };
  const map: any = tecu && { grid: { rows: 1, columns: 2 }, layers, rays: [], provenance: {} };
  return db.transaction((session) => new Maps(db).revise(session, product, (12_000 + day) * DAY_S + 900, map));
}

test('only a changed map makes a new revision, and the old ones stay', async () => {
  expect([await revise(1, 0, 10), await revise(1, 0, 10.001), await revise(1, 0, 11)]).toEqual([
    [DAY_S * 12_000 + 900],
    [],
    [DAY_S * 12_000 + 900],
  ]);
  expect(await db.query`SELECT revision, is_current, vtec_tecu FROM maps WHERE product = 1 ORDER BY 1`).toEqual([
    { revision: 1, is_current: false, vtec_tecu: [10, 20] },
    { revision: 2, is_current: true, vtec_tecu: [11, 22] },
  ]);
});

test('the departure is from the median of the 15 days before, in whatever order they came', async () => {
  await Promise.all(
    [
      [18, 50],
      [0, 999],
      [17, 40],
      [15, 10],
      [16, 12],
    ].map(([day, tecu]) => revise(2, day, tecu)),
  );
  const rows = await db.query`SELECT departure_tecu FROM maps WHERE product = 2 ORDER BY epoch`;
  expect(rows.map((row) => row.departure_tecu)).toEqual([null, [-989, -1978], [2, 4], [29, 58], [38, 76]]);
});
