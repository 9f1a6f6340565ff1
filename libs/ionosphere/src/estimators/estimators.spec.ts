import { gridOver, HOUR_S, interpolate, MINUTE_S, regionOf } from '@ionogrid/gnss';
import { createScenario } from '@ionogrid/simulation';
import { NO_BIASES } from '../biases/bias';
import { solveBiases } from '../biases/solve-biases';
import { locatedNetwork } from '../test/simulated';
import { ESTIMATORS, mapObliquity, solveMap } from './estimators';

const grid = gridOver(regionOf(24, 48, 115, 139), 2);
const UNKNOWN = { solution: NO_BIASES, published: [] };
let scenario, slots;
beforeAll(async () => {
  scenario = await createScenario({ stations: 5, hours: 8 });
  slots = locatedNetwork(scenario);
});

const windowTo = (toS): any => ({ span: { fromS: toS - 2 * HOUR_S, toS }, slots, systems: ['G'], grid });
const mapAt = (utcS, biases = UNKNOWN) => solveMap('realtime', windowTo(utcS), utcS, biases);
const sigmaAt = (map, latDeg = 36, lonDeg = 127) => interpolate(grid, map.layers.sigmaTecu, latDeg, lonDeg);

test('sigma covers the error, and grows away from the stations', () => {
  const utcS = scenario.span.toS;
  const map = mapAt(utcS);
  const shares = [
    [36, 127],
    [48, 139],
  ].map(([latDeg, lonDeg]) => {
    const [tecu, sigmaTecu] = [interpolate(grid, map.layers.vtecTecu, latDeg, lonDeg), sigmaAt(map, latDeg, lonDeg)];
    expect(Math.abs(tecu - scenario.vtecTecu(utcS, latDeg, lonDeg))).toBeLessThan(3 * sigmaTecu);
    return sigmaTecu / tecu;
  });
  expect(shares[1]).toBeGreaterThan(1.5 * shares[0]);
});

test('as the data ages a map loses its certainty, and after 20 minutes there is none', () => {
  const [fresh, aged, stale] = [0, 18, 25].map((minutes) => mapAt(scenario.span.toS + minutes * MINUTE_S));
  // The manual's growth of the error with age, (1 + 0.12 VTEC) · hours^0.75, from a minute on.
  const unseenTecu = (1 + 0.12 * interpolate(grid, aged.layers.vtecTecu, 36, 127)) * (17 / 60) ** 0.75;
  expect(sigmaAt(aged) ** 2 - sigmaAt(fresh) ** 2).toBeGreaterThan(0.5 * unseenTecu ** 2);
  expect(stale).toBeUndefined();
});

test("a map stands on the earlier windows' biases: receivers' DCBs that are 3 ns off move it by several TECU", () => {
  const utcS = scenario.span.toS;
  const windows = [6, 4, 2].map((hours) => {
    const window = windowTo(utcS - hours * HOUR_S);
    return { system: ESTIMATORS.realtime.reduceToBiases(window), startS: window.span.fromS, weight: 1 };
  });
  const solution = solveBiases({ windows, steps: [], published: [], utcS });
  const biases = solution.biases.map((bias) => ({ ...bias, biasNs: bias.biasNs + (bias.receiver ? 3 : 0) }));
  const [right, wrong] = [solution, { ...solution, biases }].map((own) =>
    interpolate(grid, mapAt(utcS, { solution: own, published: [] }).layers.vtecTecu, 36, 127),
  );
  expect(Math.abs(wrong - right)).toBeGreaterThan(2);
});

test("the paper's maps are read with the thin shell at 450 km, and the others with CODE's modified layer", () => {
  // By hand: 1 / √(1 − (6371 / 6821 · sin 80°)²), and 1 / √(1 − (6371 / 6877.7 · sin (0.9782 · 80°))²).
  expect((['paper', 'final'] as const).map((profile) => mapObliquity(profile, Math.PI / 18))).toEqual([
    expect.closeTo(2.549, 2),
    expect.closeTo(2.374, 2),
  ]);
});
