import { writeNavigation } from '@ionogrid/formats';
import { Relay, Withdrawals } from '@ionogrid/pipeline';
import { createScenario } from '@ionogrid/simulation';
import { Observations } from '@ionogrid/store';
import { scratchFolders, until } from '@ionogrid/testing';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { collectorBench, rinex } from './test/bench';

const scratch = scratchFolders();
const bench = collectorBench();
const START_S = Date.UTC(2024, 2, 1) / 1000;

async function collect(pipeline, path, content) {
  writeFileSync(path, content);
  await pipeline.get(Relay).submit([{ kind: 'collect', path }], { batches: [], background: false });
  await until('the file', async () => !(await bench.work()).length, 15_000);
}

const samplesInUse = async () =>
  (await new Observations(bench.db).of([{ station: 'AAAA', slotGpsS: START_S }]))[0].map(({ parts }) => parts[0].count);

test('a withdrawn file stays out as it grows, comes back when it is mended, and goes again if the old one returns', async () => {
  const [pipeline, path] = [await bench.start(), join(scratch(), 'aaaa')];
  await collect(pipeline, path, rinex('AAAA', START_S, 4));
  await pipeline.get(Withdrawals).withdraw({ names: [path] }, 'wrong');
  const seen = [await samplesInUse()];
  for (const [epochs, seed] of [
    [9, 0],
    [9, 1],
    [4, 0],
  ]) {
    await collect(pipeline, path, rinex('AAAA', START_S, epochs, seed));
    seen.push(await samplesInUse());
  }
  expect(seen).toEqual([[], [], [9], []]);
});

test('a range is cut to the sample, and holds for data that comes later', async () => {
  const [pipeline, folder] = [await bench.start(), scratch()];
  await collect(pipeline, join(folder, 'first'), rinex('AAAA', START_S, 4));
  await pipeline.get(Withdrawals).withdraw({ station: 'AAAA', fromS: START_S + 90, toS: START_S + 180 }, 'wrong');
  await collect(pipeline, join(folder, 'second'), rinex('AAAA', START_S, 10));
  expect(await samplesInUse()).toEqual([7, 3]);
});

test('an orbit file that release 0.1.0 read is withdrawn too, and the others keep their records', async () => {
  const { orbits } = await createScenario({ hours: 1, stations: 1 });
  const fileOf = (some) => writeNavigation({ version: 3, program: 'test', createdUtcS: 0, comments: [] }, some);
  const [pipeline, wrong, right] = [await bench.start(), join(scratch(), 'wrong'), join(scratch(), 'right')];
  await collect(pipeline, wrong, fileOf(orbits));
  await collect(pipeline, right, fileOf(orbits.filter(({ satellite }) => satellite === 'G01')));
  await bench.db.query`WITH untraced AS (DELETE FROM orbit_deliveries) UPDATE sources SET digest = NULL`;
  await pipeline.get(Withdrawals).withdraw({ names: [wrong] }, 'wrong');
  await until('the withdrawal', async () => !(await bench.work()).length, 15_000);
  expect(await bench.db.query`SELECT DISTINCT satellite FROM ephemerides`).toEqual([{ satellite: 'G01' }]);
});
