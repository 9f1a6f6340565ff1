import { readFile } from '@ionogrid/formats';
import { broadcastBiasNs, chartSky, parseTime } from '@ionogrid/gnss';
import { describeWith, filesIn, realData } from '@ionogrid/testing';
import { referencesFor } from './references';

const DAY_S = 86_400;
const NOW_S = 1000 * DAY_S;
const row = (id, codes, biasNs, origin = 'A', daysAgo = 0) => {
  const fromUtcS = NOW_S - daysAgo * DAY_S;
  return { id, system: 'G' as const, codes, biasNs, origin, fromUtcS, toUtcS: fromUtcS + DAY_S };
};
const satellite = (id, signals, broadcastNs?) => ({ id, system: id[0], signals, broadcastNs });
const station = (id, signals, receiver = 'one') => ({ id, system: 'G' as const, signals, receiver });
const near = (biasNs, origin = 'A') => expect.objectContaining({ biasNs: expect.closeTo(biasNs, 6), origin });

test.each([
  ['differences', [row('G01', 'C1W-C2W', -7), row('G01', 'C1W-C1C', 1.5)]],
  ['a difference that is turned round', [row('G01', 'C1W-C2W', -7), row('G01', 'C1C-C1W', -1.5)]],
  ['observable-specific biases', [row('G01', 'C1C', 9.5), row('G01', 'C1W', 11), row('G01', 'C2W', 18)]],
  ['P1 − C1 of another origin', [row('G01', 'C1W-C2W', -7), row('G01', 'C1W-C1C', 1.5, 'B')]],
])('C1C − C2W is chained from %s', (_, published) => {
  const [reference] = referencesFor([satellite('G01', 'C1C-C2W')], published, NOW_S);
  expect(reference).toEqual(near(-8.5));
  expect(reference.sigmaNs).toBeLessThan(0.3);
});

test('a near code stands in loosely, another band never, and age loosens', () => {
  const owners = ['C1W-C2W', 'C1C-C2W', 'C1C-C5Q'].map((signals) => satellite('G01', signals));
  const [exact, standIn, none] = referencesFor(owners, [row('G01', 'C1W-C2W', -7)], NOW_S);
  expect([exact, standIn, none]).toEqual([near(-7), near(-7), undefined]);
  expect(standIn.sigmaNs).toBeGreaterThan(1);
  expect(referencesFor(owners, [row('G01', 'C1W-C2W', -7, 'A', 50)], NOW_S)[0].sigmaNs).toBeGreaterThan(exact.sigmaNs);
});

describe('one origin serves a signal pair', () => {
  const owners = [...[1, 2, 3].map((prn) => satellite(`G0${prn}`, 'C1W-C2W', prn)), station('ABCD', 'C1W-C2W')];
  const product = (origin, ids, daysAgo = 0) => ids.map((id) => row(id, 'C1W-C2W', 5, origin, daysAgo));
  const originsOf = (published) => referencesFor(owners, published, NOW_S).map((reference) => reference?.origin);

  test('a product that covers most satellites leaves the rest without', () => {
    expect(originsOf(product('A', ['G01', 'G02', 'ABCD']))).toEqual(['A', 'A', undefined, 'A']);
  });

  test('one that covers few gives way to the broadcast, and its stations with it', () => {
    expect(originsOf(product('A', ['G01', 'ABCD']))).toEqual(['broadcast', 'broadcast', 'broadcast', undefined]);
  });

  test('the fresher product wins, in any order', () => {
    const published = [...product('A', ['G01', 'G02', 'G03', 'ABCD'], 30), ...product('B', ['G01', 'G02', 'G03'])];
    expect(originsOf(published)).toEqual(['B', 'B', 'B', undefined]);
    expect(originsOf(published.toReversed())).toEqual(['B', 'B', 'B', undefined]);
  });
});

test('a C1-only receiver takes its P1 − P2 as it is, and a swapped station takes none', () => {
  const published = [row('G01', 'C1W-C2W', -7), row('G01', 'C1W-C1C', 1.5), row('ABCD', 'C1W-C2W', 12)];
  const owners = [satellite('G01', 'C1C-C2W'), station('ABCD', 'C1C-C2W')];
  expect(referencesFor(owners, published, NOW_S)[1]).toEqual(near(12));
  const swapped = [...owners, station('ABCD', 'C1C-C2W', 'two')];
  expect(referencesFor(swapped, published, NOW_S).slice(1)).toEqual([undefined, undefined]);
});

describe('the broadcast checks a product', () => {
  const owners = Array.from({ length: 12 }, (_, index) => satellite(`G${10 + index}`, 'C1W-C2W', index));
  const product = (missNs, daysAgo) =>
    owners.map(({ id }, index) => row(id, 'C1W-C2W', index - 3 + missNs(index), 'A', daysAgo));

  test('an old value for a number that has changed hands is dropped', () => {
    const references = referencesFor(
      owners,
      product((index) => (index ? 0 : 9), 20),
      NOW_S,
    );
    expect(references.slice(0, 2)).toEqual([undefined, near(-2)]);
  });

  test('a product that scatters is loosened', () => {
    const [reference] = referencesFor(
      owners,
      product((index) => (index % 3) - 1, 0),
      NOW_S,
    );
    expect(reference.sigmaNs).toBeGreaterThan(0.8);
  });

  test('group delays that are all zero are no reference', () => {
    const zeroed = owners.map((owner) => ({ ...owner, broadcastNs: 0 }));
    expect(referencesFor(zeroed, [], NOW_S).filter(Boolean)).toEqual([]);
  });
});

describeWith(['data'], "CODE's products", () => {
  async function read(network, ...folders) {
    const [biases, ephemerides] = [[], []];
    for (const path of folders.flatMap((folder) => filesIn(realData('networks', network, folder)))) {
      for await (const reading of readFile(path)) {
        if (reading.type === 'biases') biases.push(...reading.biases);
        if (reading.type === 'ephemerides') ephemerides.push(...reading.ephemerides);
      }
    }
    return { biases, ephemerides };
  }

  test("the day's IONEX header goes with the month's P1 − C1", async () => {
    const { biases } = await read('europe-2020-303', 'bias', 'ionex');
    const owners = [satellite('G01', 'C1C-C2W'), station('BOR1', 'C1C-C2W')];
    expect(referencesFor(owners, biases, parseTime('2020-303'))).toEqual([
      near(-6.855 - 1.469, 'AIUB IONEX'),
      near(-13.862, 'AIUB IONEX'),
    ]);
  });

  test.each([
    ['europe-2020-303', 'C1W-C2W', ['ionex']],
    ['europe-2020-303', 'C1C-C2W', ['bias']],
    ['sky-2003-103', 'C1W-C2W', ['ionex']],
  ])('the broadcast sigma covers the real error on %s for %s', async (network, signals, folders) => {
    const { biases, ephemerides } = await read(network, 'nav', ...folders);
    const noonS = parseTime(network.slice(-8)) + DAY_S / 2;
    const owners = chartSky(ephemerides, noonS).map((path) =>
      satellite(path.satellite, signals, broadcastBiasNs('G', signals, path)),
    );
    const broadcast = referencesFor(owners, [], noonS);
    const misses = referencesFor(owners, biases, noonS).flatMap((reference, index) =>
      reference ? (broadcast[index].biasNs - reference.biasNs) / broadcast[index].sigmaNs : [],
    );
    const mean = misses.reduce((sum, miss) => sum + miss) / misses.length;
    const scatter = Math.hypot(...misses.map((miss) => miss - mean)) / Math.sqrt(misses.length);
    expect(scatter).toBeLessThan(1.3);
  });
});
