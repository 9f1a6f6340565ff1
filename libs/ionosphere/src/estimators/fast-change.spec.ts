import { calendarToSeconds, gridOver, HOUR_S, interpolate, MINUTE_S, regionOf } from '@ionogrid/gnss';
import { builtInVtecTecu, createScenario } from '@ionogrid/simulation';
import { greatest } from 'd3-array';
import { NO_BIASES } from '../biases/bias';
import { suddenIncreaseTecu } from '../disturbances/sudden-increase';
import { locatedNetwork } from '../test/simulated';
import { solveMap } from './estimators';

const grid = gridOver(regionOf(31, 41, 122, 132), 2);
/** Noon in Korea. */
const NOON_S = calendarToSeconds(2003, 1, 26) + 3 * HOUR_S;

/** Five stations under a quiet ionosphere, plus `addedTecu(seconds since middleS, latitude)`. */
async function networkUnder(addedTecu, middleS = NOON_S) {
  const ionosphere = (utcS, latDeg, lonDeg) =>
    builtInVtecTecu(utcS, latDeg, lonDeg) + addedTecu(utcS - middleS, latDeg);
  const scenario = await createScenario({
    stations: 5,
    startGpsS: middleS - 2 * HOUR_S,
    hours: 4,
    ionosphere,
    layer: 'thick',
  });
  const slots = locatedNetwork(scenario);
  const windowTo = (toS): any => ({ span: { fromS: toS - 2 * HOUR_S, toS }, slots, systems: ['G'], grid });
  return { ionosphere, windowTo };
}

test.each([
  ['a bell', (sinceS) => 30 * 0.5 ** ((sinceS / 750) ** 2)],
  [
    'one that is over in 25 minutes',
    (sinceS) => (Math.abs(sinceS) < 750 ? 30 * Math.cos((Math.PI * sinceS) / 1500) ** 2 : 0),
  ],
  ['a bell over the network alone', (sinceS, latDeg) => 30 * 0.5 ** ((sinceS / 750) ** 2 + ((latDeg - 36) / 8) ** 2)],
])('the realtime map peaks within a tenth and ten minutes of a pulse of 25 minutes: %s', async (_, pulse) => {
  const { ionosphere, windowTo } = await networkUnder(pulse);
  const series = [-10, -5, 0, 5, 10, 15, 20, 30, 45].map((minutes) => {
    const utcS = NOON_S + minutes * MINUTE_S;
    const { layers } = solveMap('realtime', windowTo(utcS), utcS, { solution: NO_BIASES, published: [] });
    return { minutes, tecu: interpolate(grid, layers.vtecTecu, 36, 127) };
  });
  const peak = greatest(series, ({ tecu }) => tecu);
  expect(Math.abs(peak.minutes)).toBeLessThanOrEqual(10);
  expect(Math.abs(peak.tecu / ionosphere(NOON_S, 36, 127) - 1)).toBeLessThan(0.1);
  expect(Math.abs(series.at(-1).tecu - ionosphere(NOON_S + 45 * MINUTE_S, 36, 127))).toBeLessThan(5);
});

test("a flare's 15 TECU in three minutes are a sudden increase for a quarter of an hour, and only under the Sun", async () => {
  const flare = (sinceS) => 15 * Math.min(1, Math.max(0, sinceS / 180)) * Math.exp(-Math.max(0, sinceS - 180) / 1800);
  const increasesOf = async (middleS) => {
    const { windowTo } = await networkUnder(flare, middleS);
    return [0, 5, 15, 30].map((minutes) =>
      suddenIncreaseTecu(windowTo(middleS + 60 * minutes), middleS + 60 * minutes),
    );
  };
  const [before, ...[soon, later, after]] = await increasesOf(NOON_S);
  expect([before, after]).toEqual([expect.closeTo(0, 0), expect.closeTo(0, 0)]);
  for (const tecu of [soon, later]) expect(Math.abs(tecu - 15)).toBeLessThan(2);
  expect(await increasesOf(NOON_S + 12 * HOUR_S)).toEqual(Array(4).fill(undefined));
});
