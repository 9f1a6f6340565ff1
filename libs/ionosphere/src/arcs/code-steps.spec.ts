import { HOUR_S, LIGHT_SPEED_M_S } from '@ionogrid/gnss';
import { createScenario, observe } from '@ionogrid/simulation';
import { blocksOf, levelledSlots } from '../test/simulated';

const M_PER_NS = LIGHT_SPEED_M_S / 1e9;
let scenario, epochs;

beforeAll(async () => {
  scenario = await createScenario({ stations: 1, hours: 2, systems: ['G', 'E'], flaws: { outagesPerDay: 0 } });
  epochs = [...observe(scenario, scenario.stations[0])];
});

/** `change` gives a sample's new values from the tick `first` on. The `gap` ticks before that are left out. */
function levelled(first, change, gap = 0) {
  const changed = epochs
    .map((epoch, tick) => ({
      ...epoch,
      samples: epoch.samples.map((one) => (tick < first ? one : { ...one, ...change(one, tick) })),
    }))
    .filter((_, tick) => tick < first - gap || tick >= first);
  const slots = levelledSlots(blocksOf(scenario, scenario.stations[0], changed));
  const steps = slots.flatMap(({ account }) => Object.values<any>(account).flatMap((entry) => entry.steps ?? []));
  return {
    parts: slots.flatMap((slot) => slot.parts),
    steps: steps.map(({ gpsS, system, stepNs }) => ({ tick: (gpsS - scenario.span.fromS) / 30, system, stepNs })),
  };
}

const slower =
  (ns) =>
  ({ code2M }) => ({ code2M: code2M + ns * M_PER_NS });
const newAmbiguities = ({ satellite, phase1Cycles, phase2Cycles }) => ({
  phase1Cycles: phase1Cycles + 17 * Number(satellite.slice(1)),
  phase2Cycles: phase2Cycles - 5 * Number(satellite.slice(1)),
});
const restarted = (ns) => (one) => ({ ...slower(ns)(one), ...newAmbiguities(one) });
const near = (ns) => ({ asymmetricMatch: (found) => Math.abs(found - ns) < 1.5 });

test.each([
  ['within an hour', 50, slower(10), 0, 50, -10],
  ['downward', 170, slower(-6), 0, 170, 6],
  ['on the hour', 120, slower(10), 0, 120, -10],
  ["in an hour's last minute, which the next hour shows", 119, slower(10), 0, 120, -10],
  ['at a restart of five minutes', 60, restarted(10), 10, 50, -10],
  ['at a restart that ends on the hour', 120, restarted(10), 16, 120, -10],
])("a step of the receiver's DCB is found %s, and ends every arc", (_, first, change, gap, tick, stepNs) => {
  const { steps, parts } = levelled(first, change, gap);
  expect(steps).toEqual(expect.arrayContaining(['G', 'E'].map((system) => ({ tick, system, stepNs: near(stepNs) }))));
  expect(steps).toHaveLength(2);
  const stepGpsS = scenario.span.fromS + 30 * tick;
  expect(parts.filter(({ startGpsS, gpsS }) => startGpsS < stepGpsS && gpsS.at(-1) >= stepGpsS)).toEqual([]);
});

test("a step on one system's signals ends the arcs of all", () => {
  const { steps, parts } = levelled(50, (one) => (one.satellite[0] === 'E' ? slower(10)(one) : {}));
  expect(steps).toEqual([{ tick: 50, system: 'E', stepNs: near(-10) }]);
  expect(
    parts.filter(({ satellite, startGpsS }) => satellite[0] === 'G' && startGpsS === scenario.span.fromS + 1500).length,
  ).toBeGreaterThan(5);
});

test('a step and its return in one hour are two steps', () => {
  const { steps } = levelled(30, (one, tick) => (tick < 80 ? slower(10)(one) : {}));
  expect(steps.filter(({ system }) => system === 'G')).toEqual([
    { tick: 30, system: 'G', stepNs: near(-10) },
    { tick: 80, system: 'G', stepNs: near(10) },
  ]);
});

test.each([
  ['a slip of all satellites', newAmbiguities, 0],
  ['a restart with the same DCB', newAmbiguities, 20],
  [
    'a millisecond clock jump in both codes',
    ({ code1M, code2M }) => ({ code1M: code1M + 299_792.458, code2M: code2M + 299_792.458 }),
    0,
  ],
  ['one wild epoch', (one, tick) => (tick === 60 ? slower(300)(one) : {}), 0],
  ["one satellite's code", (one) => (one.satellite === epochs[60].samples[0].satellite ? slower(100)(one) : {}), 0],
  ['a drift of 1.5 ns an hour', (one, tick) => slower((1.5 * 30 * (tick - 60)) / HOUR_S)(one), 0],
])('%s is no step', (_, change, gap) => expect(levelled(60, change, gap).steps).toEqual([]));
