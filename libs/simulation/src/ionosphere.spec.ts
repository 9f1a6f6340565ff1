import { ionexValueAt } from '@ionogrid/formats';
import { multiplesBetween } from '@ionogrid/gnss';
import { rms } from '@ionogrid/testing';
import { builtInVtecTecu, createScenario, simulateStation } from './index';
import { truthOf } from './truth';

const DAY_START_S = Date.UTC(2003, 0, 26) / 1000;
const everyTenMinutes = (fromHour: number, toHour: number) =>
  multiplesBetween(DAY_START_S + fromHour * 3600, DAY_START_S + toHour * 3600, 600);

test('waves move the quiet ionosphere by a few per cent, differently for each seed', async () => {
  const [one, other] = [await createScenario({ seed: 1 }), await createScenario({ seed: 2 })];
  const shares = everyTenMinutes(0, 48).map((utcS) => one.vtecTecu(utcS, 36, 127) / builtInVtecTecu(utcS, 36, 127) - 1);
  expect(rms(shares)).toBeGreaterThan(0.02);
  expect(rms(shares)).toBeLessThan(0.04);
  expect(one.vtecTecu(DAY_START_S, 36, 127)).not.toBeCloseTo(other.vtecTecu(DAY_START_S, 36, 127), 2);
});

test.each([
  [{ southDeg: 33, northDeg: 38, westDeg: 126, eastDeg: 130 }, 35.5, 128],
  [{ southDeg: -22, northDeg: -13, westDeg: 174, eastDeg: 186 }, -17.5, -180],
])('a storm holds about 100 TECU over the network for hours, and its plume passes', async (region, latDeg, lonDeg) => {
  const [storm, quiet] = [await createScenario({ region, storm: true }), await createScenario({ region })];
  const overheadTecu = everyTenMinutes(10, 14).map((utcS) => storm.vtecTecu(utcS, latDeg, lonDeg));
  expect(Math.min(...overheadTecu)).toBeGreaterThan(90);
  expect(Math.max(...overheadTecu)).toBeGreaterThan(135);
  const perDegree = everyTenMinutes(10, 14).map(
    (utcS, index) => storm.vtecTecu(utcS, latDeg, lonDeg + 1) - overheadTecu[index],
  );
  expect(Math.min(...perDegree)).toBeLessThan(-8);
  expect(Math.max(...perDegree)).toBeGreaterThan(8);
  expect(storm.vtecTecu(DAY_START_S, latDeg, lonDeg)).toBeCloseTo(quiet.vtecTecu(DAY_START_S, latDeg, lonDeg), 6);
});

test("the truth's grid resolves a storm between its nodes and maps", async () => {
  const scenario = await createScenario({ storm: true, hours: 2 });
  const truth = truthOf(scenario);
  const errorsTecu = everyTenMinutes(0, 1.8).flatMap((utcS) =>
    [30.25, 33.25, 36.25, 39.25].map(
      (latDeg) => ionexValueAt(truth, utcS + 150, latDeg, 127.25) - scenario.vtecTecu(utcS + 150, latDeg, 127.25),
    ),
  );
  expect(rms(errorsTecu)).toBeLessThan(0.5);
});

test("a thick layer of even content maps to the slant nearly as CODE's modified single layer does", async () => {
  const scenario = await createScenario({ layer: 'thick', ionosphere: () => 20, hours: 1 });
  const samples = simulateStation(scenario, scenario.stations[0]).epochs.flatMap((epoch) => epoch.samples);
  for (const { elevationRad, slantTecu } of samples.filter((sample) => sample.elevationRad > 0.26)) {
    const zenithRad = Math.asin((6371 / 6877.7) * Math.sin(0.9782 * (Math.PI / 2 - elevationRad)));
    expect(Math.abs((slantTecu * Math.cos(zenithRad)) / 20 - 1)).toBeLessThan(0.04);
  }
});
