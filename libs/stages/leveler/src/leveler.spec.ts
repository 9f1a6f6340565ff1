import { SLOT_S } from '@ionogrid/gnss';
import { unpackArcs } from '@ionogrid/packing';
import { changesOf } from '@ionogrid/pipeline';
import { stageBench } from '@ionogrid/pipeline/test';
import { KOREAN_SITES, NO_FLAWS, observe } from '@ionogrid/simulation';
import { Arcs } from '@ionogrid/store';
import { LevelerModule } from '.';
import { foldingOf } from './leveler';

const network = { hours: 2, stations: KOREAN_SITES.slice(0, 1), flaws: NO_FLAWS };
const bench = stageBench('leveler', LevelerModule, network, ['--cadence', '120', '--no-layered', '--no-pictures']);
const slot = (hour) => ({ station: KOREAN_SITES[0].id, slotGpsS: bench.scenario.span.fromS + hour * SLOT_S });
const partsOf = async (hour) => unpackArcs((await bench.pipeline.get(Arcs).of([slot(hour)]))[0]);

test("an hour's arcs run on into the next, which is levelled again, and follow the true slant TEC", async () => {
  await bench.sql('DELETE FROM arcs');
  const left = await bench.work(changesOf('observations', [slot(0)]));
  expect(left).toEqual(expect.arrayContaining([0, 1].map((hour) => ({ kind: 'locate', ...slot(hour) }))));

  const { scenario } = bench;
  const truth = new Map<string, number>();
  for (const { gpsS, samples } of observe(scenario, scenario.stations[0], scenario.span))
    for (const { satellite, slantTecu } of samples) truth.set(`${satellite} ${gpsS}`, slantTecu);
  const carried = (await partsOf(1)).filter(({ samplesBefore }) => samplesBefore > 0);
  expect(carried.length).toBeGreaterThan(4);
  for (const { satellite, startGpsS, gpsS, phaseTecu } of carried) {
    const changeTecu = truth.get(`${satellite} ${gpsS.at(-1)}`) - truth.get(`${satellite} ${startGpsS}`);
    expect(phaseTecu.at(-1)).toBeCloseTo(changeTecu, 1);
  }
});

test('an hour whose arcs end as before leaves the next alone', async () => {
  expect(await bench.work(changesOf('observations', [slot(0)]))).toEqual([{ kind: 'locate', ...slot(0) }]);
});

test('an hour with a tail is done whole for a next that has data, and for no empty one', async () => {
  const tailed = 'SELECT FROM arcs WHERE tail_parts IS NOT NULL';
  await bench.sql('UPDATE arcs SET tail_parts = parts');
  await bench.work(changesOf('observations', [slot(2)]));
  expect(await bench.sql(tailed)).toHaveLength(2);
  await bench.work(changesOf('observations', [slot(1)]));
  expect(await bench.sql(tailed)).toHaveLength(0);
});

test('an ended hour waits for its collector to fold it, unless its open arcs are behind', () => {
  const dueOf = (isBehind) => (foldingOf({ ...slot(0), open: {}, hasTail: true, isBehind }) as any).dueUtcS;
  expect([dueOf(false), dueOf(true)]).toEqual([slot(1).slotGpsS + 600, undefined]);
});

test("an hour that has lost its observations loses its arcs, and the next hour's start anew", async () => {
  await bench.sql('DELETE FROM observations WHERE slot = to_timestamp($1)', [slot(0).slotGpsS]);
  await bench.work(changesOf('observations', [slot(0)]));
  expect(await bench.pipeline.get(Arcs).of([slot(0)])).toEqual([undefined]);
  expect(new Set((await partsOf(1)).map(({ samplesBefore }) => samplesBefore))).toEqual(new Set([0]));
});
