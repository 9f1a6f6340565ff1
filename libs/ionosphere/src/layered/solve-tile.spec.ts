import { gridOver, regionOf } from '@ionogrid/gnss';
import { createScenario, KOREAN_SITES, NO_FLAWS } from '@ionogrid/simulation';
import { locatedSlotOf, trueRaysAt } from '@ionogrid/simulation/test';
import { rms } from '@ionogrid/testing';
import { solveBiases } from '../biases/solve-biases';
import { planTiles, reduceToLayeredBiases, slantThrough, solveTile } from './index';

async function worldOf(options, region, [latDeg, lonDeg]) {
  const flaws = { ...NO_FLAWS, noise: 1 };
  const scenario = await createScenario({ hours: 4, layer: 'thick', flaws, ...options });
  const epochUtcS = scenario.span.fromS + 3600;
  const rays = trueRaysAt(scenario, latDeg, lonDeg, 120).filter(
    (ray) => Math.abs(ray.utcS - epochUtcS) < 300 && ray.elevationRad > 0.5,
  );
  return {
    scenario,
    epochUtcS,
    rays,
    grid: gridOver(region, 1),
    slots: scenario.stations.map((one) => locatedSlotOf(scenario, one)),
  };
}

/** The errors at the receiver, about their mean: four hours say little about the level. */
function solved({ scenario, epochUtcS, rays, grid }, slots) {
  const window = { span: scenario.span, slots, systems: scenario.systems, grid };
  const layered = solveBiases({
    steps: [],
    windows: [{ system: reduceToLayeredBiases(window), weight: 1 }],
    published: [],
    utcS: epochUtcS,
  });
  const tile = solveTile({
    window,
    tile: planTiles(scenario.stations)[0],
    epochUtcS,
    timesUtcS: [epochUtcS - 300, epochUtcS, epochUtcS + 300],
    biases: { layered, ofMap: [], published: [] },
  });
  const errorsTecu = rays.map((ray) => slantThrough(tile, ray).stecTecu - ray.trueTecu);
  const levelTecu = errorsTecu.reduce((a, b) => a + b) / errorsTecu.length;
  return { ...tile, levelTecu, scatterTecu: rms(errorsTecu.map((errorTecu) => errorTecu - levelTecu)) };
}

const KOREA = regionOf(25, 47, 115, 140);

describe('the Korean network', () => {
  let world, clean;
  beforeAll(async () => (clean = solved((world = await worldOf({}, KOREA, [36.2, 127.1])), world.slots)));

  test('gives a receiver among its stations the true slant TEC', () => {
    expect(clean.scatterTecu).toBeLessThan(0.25);
    expect(Math.abs(clean.levelTecu)).toBeLessThan(1);
    expect(Object.keys(clean.basis.raysByStation).sort()).toEqual(KOREAN_SITES.map(({ id }) => id).sort());
  });

  test.each([
    ['missed slips of 3 TECU', (part, k) => (part.phaseTecu[k] += part.gpsS[k] > world.epochUtcS ? 3 : 0)],
    ['phases that wander', (part, k) => (part.phaseTecu[k] += 3 * Math.sin(k / 20 + Number(part.satellite.slice(1))))],
    ['wild phases', (part, k) => (part.phaseTecu[k] += k % 7 === 0 ? 5 * Math.sin(k) : 0)],
    ['levels that are 15 TECU off', (part, k) => (part.codeTecu[k] += Number(part.satellite.slice(1)) % 2 ? 15 : -15)],
  ])('withstands %s at the nearest station', (_, spoil) => {
    const slots = structuredClone(world.slots);
    for (const part of slots[0].parts) part.gpsS.forEach((_, k) => spoil(part, k));
    expect(solved(world, slots).scatterTecu).toBeLessThan(1.25 * clean.scatterTecu);
  });

  test('takes a missed slip out of a lone station, which no other can outvote', () => {
    const [own, slipped] = [0, 1].map(() => structuredClone(world.slots.slice(0, 1)));
    const arc = slipped[0].parts.find(
      ({ gpsS }) => gpsS[0] < world.epochUtcS - 1800 && gpsS.at(-1) > world.epochUtcS + 3600,
    );
    arc.phaseTecu = arc.phaseTecu.map((tecu, k) => tecu + (arc.gpsS[k] > world.epochUtcS ? 8 : 0));
    expect(solved(world, slipped).scatterTecu).toBeLessThan(1.25 * solved(world, own).scatterTecu);
  });

  test('fits far larger variances in a storm, and states a larger sigma', async () => {
    const stormy = await worldOf({ storm: true }, KOREA, [36.2, 127.1]);
    const storm = solved(stormy, stormy.slots);
    expect(storm.basis.amplitudesTecu[1][1]).toBeGreaterThan(5 * clean.basis.amplitudesTecu[1][1]);
    expect(slantThrough(storm, world.rays[0]).sigmaTecu).toBeGreaterThan(
      3 * slantThrough(clean, world.rays[0]).sigmaTecu,
    );
  });
});

test('every constellation is used', async () => {
  const world = await worldOf({ systems: ['G', 'E', 'C'] }, KOREA, [36.2, 127.1]);
  const { basis, scatterTecu } = solved(world, world.slots);
  expect(new Set(basis.satellites.map((satellite) => satellite[0]))).toEqual(new Set('GEC'));
  expect(scatterTecu).toBeLessThan(0.25);
});

test.each([
  ['across 180°', regionOf(-20, -15, 177, -177), regionOf(-30, -5, 165, -165), [-17.2, -179.5]],
  ['around a pole', regionOf(-90, -87, -180, 180), regionOf(-90, -75, -180, 180), [-89, 179]],
])('a network %s is as good', async (_, region, mapped, receiver) => {
  const world = await worldOf({ stations: 6, region }, mapped, receiver);
  expect(solved(world, world.slots).scatterTecu).toBeLessThan(0.3);
});
