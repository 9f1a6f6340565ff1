import { MsmWriter, positionFrame, readFile, writeObservationEpoch, writeObservationHeader } from '@ionogrid/formats';
import { gridOver, regionOf } from '@ionogrid/gnss';
import { createScenario, observe } from '@ionogrid/simulation';
import { scratchFolders } from '@ionogrid/testing';
import { groups } from 'd3-array';
import fc from 'fast-check';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { arcKey } from '../arcs/arc';
import { lastStepGpsS } from '../biases/steps';
import { solveBiases } from '../biases/solve-biases';
import { ArcLevel, biasOffset } from '../checks/calibration';
import { ESTIMATORS, solveMap } from '../estimators/estimators';
import { blocksOf, locatedSlots, SIGNALS, skiesOf } from '../test/simulated';
import { largeLosses, remarksOn } from './losses';

/* One station's satellite, signal or system goes wrong from some epoch on. Its twin is sound. */

const scratch = scratchFolders();
const grid = gridOver(regionOf(33, 39, 124, 130), 2);
const signals: any = { G: SIGNALS.G, E: SIGNALS.E };
let scenario, station, epochs, skies, others, folder;

const WRITERS = {
  rnx(own) {
    const { id, positionM } = station;
    const origin = { version: 3 as const, program: 'a test', createdUtcS: 0, comments: [] };
    const head = {
      ...origin,
      station: id,
      receiverType: 'SIMULATED',
      positionM,
      signals,
      glonassChannels: [],
      intervalS: 30,
    };
    return (
      writeObservationHeader({ ...head, firstGpsS: own[0].gpsS }) +
      own.map((epoch) => writeObservationEpoch(epoch, 3)).join('')
    );
  },
  rtcm3(own) {
    const writer = new MsmWriter({ stationNumber: 1, signals, glonassChannels: new Map() });
    return Buffer.concat([positionFrame(1, station.positionM), ...own.map((epoch) => writer.framesOf(epoch))]);
  },
};

async function readBack(format, own) {
  const path = join(folder, `${station.id}.${format}`);
  writeFileSync(path, WRITERS[format](own));
  const blocks = [];
  for await (const reading of readFile(path, { dateUtcS: scenario.span.fromS }))
    if (reading.type === 'observations') blocks.push(reading.block);
  return blocks;
}

/** The map, the station's calibrated TEC with its sigma, and what a run's summary would say of the station. */
async function resultsOf(format, own) {
  const slots = locatedSlots(await readBack(format, own), skies);
  const totals = slots.flatMap(({ account }) =>
    Object.entries<any>(account).map(([system, entry]) => ({ station: station.id, system, ...entry })),
  );
  expect(totals.map(({ used, lost }) => Object.values<number>(lost).reduce((sum, one) => sum + one, used))).toEqual(
    totals.map(({ read }) => read),
  );
  expect(totals.reduce((sum, { read }) => sum + read, 0)).toBe(own.flatMap(({ samples }) => samples).length);

  const steps = totals.flatMap((entry) => (entry.steps ?? []).map(({ gpsS }) => ({ station: station.id, gpsS })));
  const parts = slots.flatMap((slot) => slot.parts);
  for (const part of parts) part.biasSinceGpsS = lastStepGpsS(steps, station.id, part.startGpsS);
  const { span } = scenario;
  const window: any = {
    span,
    slots: [...others, ...slots.filter((slot) => slot.parts.length)],
    systems: ['G', 'E'],
    grid,
  };
  const windows = [{ system: ESTIMATORS.final.reduceToBiases(window), startS: span.fromS, weight: 1 }];
  const solution = solveBiases({ windows, steps, published: [], utcS: span.fromS });
  const { layers, basis } = solveMap('final', window, (span.fromS + span.toS) / 2, { solution, published: [] });

  const samples = new Map();
  for (const [, arc] of groups(parts, arcKey)) {
    const whole = new ArcLevel();
    for (const part of arc) whole.add(part);
    const [level, bias] = [whole.level(), biasOffset(solution, station.id, arc[0])];
    for (const { satellite, gpsS, phaseTecu } of level && bias ? arc : [])
      gpsS.forEach((timeS, at) =>
        samples.set(`${satellite} ${timeS}`, {
          tecu: phaseTecu[at] + level.tecu - bias.tecu,
          sigmaTecu: Math.hypot(level.sigmaTecu, bias.sigmaTecu),
        }),
      );
  }
  const { suspect, suspectSatellites } = basis.stations.find(({ id }) => id === station.id) ?? {};
  const isNamed = Boolean(suspect || suspectSatellites || largeLosses(totals).length || remarksOn(totals).length);
  return { layers, samples, isNamed };
}

beforeAll(async () => {
  scenario = await createScenario({ stations: 4, hours: 2, systems: ['G', 'E'], flaws: { outagesPerDay: 0 } });
  [station, skies, folder] = [scenario.stations[0], skiesOf(scenario), scratch()];
  epochs = [...observe(scenario, station)];
  others = scenario.stations.slice(1).flatMap((other) => locatedSlots(blocksOf(scenario, other), skies));
});

/** From `least` to `most`, evenly in the logarithm, with either sign. */
const size = (least, most) =>
  fc
    .tuple(fc.constantFrom(-1, 1), fc.noBias(fc.integer({ min: 0, max: 100 })))
    .map(([sign, percent]) => sign * least * (most / least) ** (percent / 100));

/** Sizes are in metres or cycles, and stay within what an MSM's fields hold. */
const faults = fc.record({
  scope: fc.constantFrom('satellite', 'system', 'all'),
  which: fc.nat(12),
  columns: fc.constantFrom(['code1M'], ['code2M'], ['phase1Cycles'], ['phase2Cycles'], ['code2M', 'phase2Cycles']),
  firstTick: fc.nat(220),
  harm: fc.oneof(
    fc.record({ kind: fc.constant('offset'), by: size(0.05, 100) }),
    fc.record({ kind: fc.constant('drift'), by: size(0.001, 0.4) }),
    fc.record({ kind: fc.constant('noise'), by: size(0.01, 50) }),
  ),
});

function harmed({ scope, which, columns, firstTick, harm: { kind, by } }) {
  const high = epochs[firstTick].samples.filter(({ elevationRad }) => elevationRad > 0.3);
  const { satellite } = high[which % high.length];
  const isHit = (one) => ({ satellite: one === satellite, system: one[0] === satellite[0], all: true })[scope];
  return epochs.map((epoch, tick) => ({
    ...epoch,
    samples: epoch.samples.map((sample, place) => {
      if (tick < firstTick || !isHit(sample.satellite)) return sample;
      const added = by * { offset: 1, drift: tick - firstTick, noise: Math.sin(1e4 * (tick + place / 40) ** 2) }[kind];
      return { ...sample, ...Object.fromEntries(columns.map((name) => [name, sample[name] + added])) };
    }),
  }));
}

test.each(['rnx', 'rtcm3'])(
  "in %s, nearly every fault is named, or leaves TEC and the map within three sigma of the twin's",
  async (format) => {
    const twin = await resultsOf(format, epochs);
    expect([twin.isNamed, twin.samples.size > 3000]).toEqual([false, true]);
    const outcomes = [];
    for (const fault of fc.sample(faults, { seed: format.length, numRuns: 30 })) {
      const { layers, samples, isNamed } = await resultsOf(format, harmed(fault));
      const missesOfSamples = [...samples].flatMap(([key, { tecu, sigmaTecu }]) => {
        const sound = twin.samples.get(key);
        return sound ? Math.abs(tecu - sound.tecu) / Math.hypot(sigmaTecu, sound.sigmaTecu) : [];
      });
      const missesOfNodes = layers.vtecTecu.map(
        (tecu, node) => Math.abs(tecu - twin.layers.vtecTecu[node]) / layers.sigmaTecu[node],
      );
      const sigmas = Math.max(...missesOfSamples, ...missesOfNodes);
      outcomes.push({ isNamed, sigmas, fault });
    }
    const silent = outcomes.filter(({ isNamed }) => !isNamed);
    // A slow drift or a small offset of one arc looks like the multipath of real receivers, and can do a little more harm unnamed.
    const harmful = silent.filter(({ sigmas }) => sigmas >= 3);
    expect(harmful.filter(({ sigmas }, at) => sigmas > 8 || at >= 0.1 * outcomes.length)).toEqual([]);
    expect(Math.min(silent.length, outcomes.length - silent.length)).toBeGreaterThan(3);
  },
);
