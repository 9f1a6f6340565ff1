import { builtInVtecTecu, createScenario, KOREAN_SITES, NO_FLAWS, simulateStation, sitesOver } from './index';
import type { ScenarioOptions, SimulatedSample } from './index';

// Textbook figures for GPS L1 and L2.
const [L1_M, L2_M, WIDE_LANE_M] = [0.190293672798, 0.244210213425, 0.861918400322];
const [TECU_PER_M, TECU_PER_NS] = [9.5196, 2.8539];
const PAPER_DAY_S = Date.UTC(2003, 0, 26) / 1000;

const codeTecu = (sample: SimulatedSample) => (sample.code2M - sample.code1M) * TECU_PER_M;
const phaseTecu = (sample: SimulatedSample) => (sample.phase1Cycles * L1_M - sample.phase2Cycles * L2_M) * TECU_PER_M;
const wideLaneCycles = ({ phase1Cycles, phase2Cycles, code1M, code2M }: SimulatedSample) =>
  phase1Cycles - phase2Cycles - (154 * code1M + 120 * code2M) / 274 / WIDE_LANE_M;
const largest = (values: number[]) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
const rms = (values: number[]) => Math.sqrt(values.reduce((sum, value) => sum + value ** 2, 0) / values.length);

async function firstStation(options: ScenarioOptions) {
  const scenario = await createScenario({ hours: 3, ...options });
  const [station] = scenario.stations;
  const record = simulateStation(scenario, station);
  const samples = record.epochs.flatMap(({ gpsS, samples }) => samples.map((sample) => ({ ...sample, gpsS })));
  const previous = new Map<string, (typeof samples)[0]>();
  const steps = samples.flatMap((after) => {
    const before = previous.get(after.satellite);
    previous.set(after.satellite, after);
    return before ? [{ before, after }] : [];
  });
  const biasTecu = ({ satellite }: SimulatedSample) =>
    TECU_PER_NS * (station.biasNs + scenario.satellites.find(({ id }) => id === satellite)!.biasNs);
  return { ...record, samples, steps, biasTecu };
}

test('code TEC is the slant TEC less the P1 − P2 biases', async () => {
  const { samples, biasTecu } = await firstStation({ flaws: NO_FLAWS });
  expect(rms(samples.map(biasTecu))).toBeGreaterThan(5);
  expect(largest(samples.map((one) => codeTecu(one) + biasTecu(one) - one.slantTecu))).toBeLessThan(0.005);
});

test('slant TEC is the vertical TEC through a thin shell at 450 km', async () => {
  const { samples } = await firstStation({ ionosphere: () => 20 });
  const zenithAtShellRad = (one: SimulatedSample) => Math.asin((6371 / 6821) * Math.cos(one.elevationRad));
  expect(rms(samples.map((one) => one.slantTecu * Math.cos(zenithAtShellRad(one)) - 20))).toBeLessThan(1e-9);
});

test('phases follow the slant TEC, and jump by the listed slips and nowhere else', async () => {
  const { steps, slips } = await firstStation({ flaws: { ...NO_FLAWS, slipsPerHour: 2 } });
  const found = steps.flatMap(({ before, after }) => {
    const wideLane = wideLaneCycles(after) - wideLaneCycles(before);
    const jumpM = (phaseTecu(after) - after.slantTecu - phaseTecu(before) + before.slantTecu) / TECU_PER_M;
    const first = (jumpM - wideLane * L2_M) / (L1_M - L2_M);
    if (Math.hypot(first, wideLane) < 0.01) return [];
    const cycles = [first, first - wideLane].map((value) => expect.closeTo(value, 2));
    return [{ satellite: after.satellite, gpsS: after.gpsS, cycles, flagged: after.lockLost }];
  });
  expect(slips).toEqual(found);
  expect(new Set(slips.map((slip) => slip.flagged))).toEqual(new Set([true, false]));
});

test('a satellite comes back from a gap flagged, and an outage leaves out whole epochs', async () => {
  const gappy = await firstStation({ flaws: { ...NO_FLAWS, gapsPerHour: 1 } });
  const returns = gappy.steps.filter(({ before, after }) => after.gpsS - before.gpsS > 30);
  expect(returns.length).toBeGreaterThan(10);
  expect(returns.filter(({ after }) => !after.lockLost)).toEqual([]);
  expect(gappy.epochs).toHaveLength(360);
  const { epochs } = await firstStation({ flaws: { outagesPerDay: 24 } });
  expect(epochs.length).toBeLessThanOrEqual(360 - 3 * 10);
  expect(epochs.length).toBeGreaterThanOrEqual(360 - 3 * 40);
});

test('code errors grow towards the horizon', async () => {
  const { samples, biasTecu } = await firstStation({});
  const errorTecu = (some: SimulatedSample[]) => rms(some.map((one) => codeTecu(one) + biasTecu(one) - one.slantTecu));
  const highTecu = errorTecu(samples.filter((one) => one.elevationRad > 1));
  expect(highTecu).toBeGreaterThan(1);
  expect(highTecu).toBeLessThan(4);
  expect(errorTecu(samples.filter((one) => one.elevationRad < 0.25))).toBeGreaterThan(2 * highTecu);
});

test("a station's data depends on the seed, but not on the other stations or the start", async () => {
  const flaws = { slipsPerHour: 2, gapsPerHour: 1 };
  const whole = await createScenario({ flaws, hours: 2 });
  const lastHour = { flaws, stations: [KOREAN_SITES[8]], startGpsS: PAPER_DAY_S + 3600, hours: 1 };
  simulateStation(whole, whole.stations[0]);
  const expected = simulateStation(whole, whole.stations[8]).epochs.filter(({ gpsS }) => gpsS >= lastHour.startGpsS);
  expect((await firstStation(lastHour)).epochs).toEqual(expected);
  expect((await firstStation({ ...lastHour, seed: 2 })).epochs[0]).not.toEqual(expected[0]);
});

test("the built-in ionosphere has the paper's afternoon, and one value at a pole", () => {
  for (const kstHour of [13, 14, 15]) {
    const utcS = PAPER_DAY_S + (kstHour - 9) * 3600;
    expect(builtInVtecTecu(utcS, 34, 125)).toBeGreaterThan(30);
    expect(builtInVtecTecu(utcS, 32, 122)).toBeLessThan(45);
    expect(builtInVtecTecu(utcS, 40, 132)).toBeLessThan(30);
  }
  expect(builtInVtecTecu(PAPER_DAY_S + 17 * 3600, 34, 125)).toBeLessThan(12);
  expect(builtInVtecTecu(PAPER_DAY_S, 90, 0)).toBeCloseTo(builtInVtecTecu(PAPER_DAY_S, 90, 150), 6);
});

test('sites spread evenly over a region across 180°, with ids of their own', () => {
  const sites = sitesOver({ southDeg: -20, northDeg: -10, westDeg: 170, eastDeg: 190 }, 1200);
  expect(new Set(sites.map(({ id }) => id).filter((id) => /^[A-Z]\d{3}$/.test(id))).size).toBe(1200);
  expect(sites.filter(({ latDeg, lonDeg }) => Math.abs(latDeg + 15) > 5 || Math.abs(lonDeg) < 170)).toEqual([]);
  expect(sites.filter(({ latDeg, lonDeg }) => latDeg > -15 && lonDeg < 0).length / 1200).toBeCloseTo(0.25, 1);
});
