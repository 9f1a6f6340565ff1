import {
  carriersHz,
  chartSky,
  geodeticToEcef,
  gridOver,
  LIGHT_SPEED_M_S,
  regionOf,
  systemOf,
  TICK_S,
} from '@ionogrid/gnss';
import { createScenario, observe } from '@ionogrid/simulation';
import { rms } from '@ionogrid/testing';
import { NO_BIASES } from '../biases/bias';
import { solveMap } from '../estimators/estimators';
import { blocksOf, COLUMNS, locatedSlots } from '../test/simulated';
import { largeLosses, remarksOn } from './losses';
import { faultOfMap } from './map-check';

const grid = gridOver(regionOf(33, 39, 124, 130), 1);
let scenario, sky, slotGpsS, others, clean;

const blockOf = (station, epochs?) => blocksOf(scenario, station, epochs)[0];

function processed(block, configuredM?) {
  const [screened] = locatedSlots([block], new Map([[slotGpsS, sky]]), configuredM);
  const totals = Object.entries(screened.account).map(([system, own]) => ({ station: block.station, system, ...own }));
  for (const { read, used, lost } of totals)
    expect(Object.values(lost).reduce((sum, one) => sum + one, used)).toBe(read);
  const slot = { station: block.station, slotGpsS, positionM: screened.position?.positionM, parts: screened.parts };
  const findings = [...largeLosses(totals), ...remarksOn(totals)].map(({ cause }) => cause);
  return { slot, findings, used: totals.reduce((sum, { used }) => sum + used, 0) };
}

function mapWith(slot) {
  const window = { span: scenario.span, slots: [...others, slot], systems: ['G', 'R'] as any, grid };
  return solveMap('realtime', window, scenario.span.toS, { solution: NO_BIASES, published: [] });
}

/** The first station's block, with `change(value, index, track)` applied to the named columns. */
function changed(names, change) {
  const block = blockOf(scenario.stations[0]);
  for (const track of block.tracks) {
    const before = { ...track };
    for (const name of names) track[name] = before[name].map((value, at) => change(value, at, before, name));
  }
  return block;
}

function keeping(block, isKept) {
  for (const track of block.tracks) {
    const kept = track.gpsS.map(isKept);
    for (const name of COLUMNS) track[name] = track[name].filter((_, at) => kept[at]);
  }
  return { ...block, tracks: block.tracks.filter((track) => track.gpsS.length) };
}

const PHASES = ['phase1Cycles', 'phase2Cycles'];
const shiftedBy = (offsetS) =>
  keeping(
    changed(['gpsS'], (gpsS) => gpsS + offsetS),
    (gpsS) => gpsS >= slotGpsS && gpsS < scenario.span.toS,
  );
const thinnedTo = (stepS) => keeping(blockOf(scenario.stations[0]), (gpsS) => gpsS % stepS === 0);
const placeAt = (northKm) =>
  geodeticToEcef({ ...scenario.stations[0], latDeg: scenario.stations[0].latDeg + northKm / 111 });
const inMetres = (cycles, _, { satellite, signals, channel }, name) =>
  (cycles * LIGHT_SPEED_M_S) / carriersHz(systemOf(satellite), signals, channel)[PHASES.indexOf(name)];

function driving(kmPerHour, lift = 1) {
  const epochs = Array.from({ length: 120 }, (_, tick) => {
    const fromS = slotGpsS + TICK_S * tick;
    return [
      ...observe(
        scenario,
        { ...scenario.stations[0], positionM: placeAt((kmPerHour * tick) / 120).map((axisM) => lift * axisM) },
        { fromS, toS: fromS + TICK_S },
      ),
    ];
  });
  return blockOf(scenario.stations[0], epochs.flat());
}

function onWrongChannels() {
  const block = blockOf(scenario.stations[0]);
  for (const track of block.tracks) if (track.satellite[0] === 'R') track.channel += track.channel > 0 ? -1 : 3;
  return block;
}

beforeAll(async () => {
  scenario = await createScenario({ stations: 5, hours: 1, systems: ['G', 'R'], flaws: { outagesPerDay: 0 } });
  slotGpsS = scenario.span.fromS;
  sky = chartSky(scenario.orbits, slotGpsS);
  [clean, ...others] = scenario.stations.map((station) => processed(blockOf(station)));
  others = others.map(({ slot }) => slot);
});

test('a sound station has no finding', () => expect([clean.findings, clean.used > 1500]).toEqual([[], true]));

test.each([
  ['phase-sign', 'one band turned round', () => changed(['phase2Cycles'], (cycles) => -cycles)],
  ['phase-scale', 'phases in metres', () => changed(PHASES, inMetres)],
  ['phase-scale', 'an undeclared scale factor', () => changed(PHASES, (cycles) => 100 * cycles)],
  ['channel', "a header's wrong channels", onWrongChannels],
  [undefined, "a header's position 300 km off", () => ({ ...blockOf(scenario.stations[0]), positionM: placeAt(300) })],
])("%s: %s give the twin's samples", (finding, _, make) => {
  const { findings, slot, used } = processed(make());
  expect([findings, used > 0.98 * clean.used]).toEqual([finding ? [finding] : [], true]);
  for (const part of clean.slot.parts.filter(({ gpsS }) => gpsS.length > 40)) {
    const own = slot.parts.find((one) => one.satellite === part.satellite && one.startGpsS === part.startGpsS);
    expect([own.levelledTecu[30], own.elevationDeg[30]]).toEqual([
      expect.closeTo(part.levelledTecu[30], 3),
      expect.closeTo(part.elevationDeg[30], 1),
    ]);
  }
});

test('tags on UTC are used, with the sky of their true time', () => {
  const { findings, slot } = processed(shiftedBy(-18));
  const [own, twin] = [slot, clean.slot].map(({ parts }) => parts.find(({ gpsS }) => gpsS.length > 100));
  expect([findings, own.gpsS.at(-1) + 18]).toEqual([['time-offset'], twin.gpsS.at(-1)]);
  expect(own.elevationDeg.at(-1)).toBeCloseTo(twin.elevationDeg.at(-1), 4);
});

test.each([60, 120, 300])('a sample every %i s is used', (stepS) => {
  const { findings, used } = processed(thinnedTo(stepS));
  expect([findings, used > (0.9 * clean.used * TICK_S) / stepS]).toEqual([stepS > 60 ? ['coarse'] : [], true]);
});

test.each([
  ['range-misfit', () => processed(shiftedBy(600))],
  ['range-misfit', () => processed({ ...shiftedBy(600), positionM: undefined })],
  ['moving', () => processed(driving(30))],
  ['moving', () => processed(driving(900, 1.002))],
  ['wrong-position', () => processed(blockOf(scenario.stations[0]), placeAt(400))],
  [
    'phase-misfit',
    () => processed(changed(PHASES, (_, at, track, name) => track[PHASES.find((one) => one !== name)][at])),
  ],
  ['code-misfit', () => processed(changed(['code2M'], (_, at, { code1M }) => code1M[at]))],
  ['short-arc', () => processed(changed(['phase1Cycles'], (cycles, at) => cycles + 30 * ((at * at) % 7)))],
  [
    'short-arc',
    () =>
      processed(
        changed(['lockFlags', 'phase1Cycles'], (value, at, _, name) =>
          name === 'lockFlags' ? 1 : value + 9 * (at % 2),
        ),
      ),
  ],
])('%s sets the station aside', (cause, run) => {
  const { findings, slot, used } = run();
  expect([findings[0], slot.parts.length, used]).toEqual([cause, 0, 0]);
});

test.each([
  [LIGHT_SPEED_M_S / 1000, 0, 'absurd-value'],
  [3000, 0, 'wrong-level'],
  [-80, 40, 'wrong-level'],
])("one satellite's code that is %d m long from sample %i on is left out as %s", (metres, first, cause) => {
  const { satellite } = clean.slot.parts.find(({ gpsS }) => gpsS.length === 120);
  const isSpoilt = (track, at) => track.satellite === satellite && at >= first;
  const { findings, slot, used } = processed(
    changed(['code2M'], (codeM, at, track) => codeM + (isSpoilt(track, at) ? metres : 0)),
  );
  expect([findings, used]).toEqual([[cause], expect.closeTo(clean.used - (120 - first), -1)]);
  expect(Math.max(...slot.parts.flatMap((part) => [...part.levelledTecu].map(Math.abs)))).toBeLessThan(300);
});

test('with too few satellites to outvote it, a level that no ionosphere and DCB could give is left out', () => {
  const block = changed(['code2M'], (codeM, _, { satellite }) => codeM + (satellite[0] === 'R' ? 3000 : 0));
  const [lone] = block.tracks.filter(({ satellite, gpsS }) => satellite[0] === 'R' && gpsS.length === 120);
  const { findings, slot } = processed({
    ...block,
    tracks: [lone, ...block.tracks.filter(({ satellite }) => satellite[0] === 'G')],
  });
  expect([findings, slot.parts.filter(({ satellite }) => satellite[0] === 'R')]).toEqual([['wrong-level'], []]);
});

test("a receiver's DCB of any size is no wrong level", () => {
  const { findings, used } = processed(changed(['code2M'], (codeM) => codeM + 600));
  expect([findings, used]).toEqual([[], clean.used]);
});

test('a map that is mostly zero near its stations is at fault', () => {
  const withZeros = (share) => Float64Array.from({ length: 49 }, (_, node) => (node < 49 * share ? 0 : 3));
  expect([0.3, 0.7].map((share) => !!faultOfMap(grid, withZeros(share), scenario.stations))).toEqual([false, true]);
});

test('whatever is done to one station, it is named, or it is used and the map moves by under 1 TECU', () => {
  let seed = 20_030_126;
  const random = () => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
  const pick = (some) => some[Math.floor(random() * some.length)];
  const size = (least, most) => pick([-1, 1]) * least * (most / least) ** random();
  const columns = () =>
    pick([PHASES, ['code1M', 'code2M'], ...COLUMNS.slice(1, 5).map((name) => [name]), COLUMNS.slice(1, 5)]);
  const fromTick = (change) => {
    const first = pick([0, Math.floor(100 * random())]);
    return changed(columns(), (value, at) => (at >= first ? change(value, at) : value));
  };
  const harms = {
    scale: (by = pick([-1, 1 + size(1e-7, 1), size(0.001, 1000)])) => fromTick((value) => value * by),
    offset: (by = size(0.1, 1e7)) => fromTick((value) => value + by),
    drift: (by = size(0.001, 100)) => fromTick((value, at) => value + by * at),
    noise: (by = size(0.01, 1000)) => fromTick((value) => value + by * (random() - 0.5)),
    time: () => shiftedBy(Math.round(size(1, 2000))),
    position: () => ({ ...blockOf(scenario.stations[0]), positionM: placeAt(size(0.1, 3000)) }),
    numbers: (block = blockOf(scenario.stations[0]), count = 2 + Math.floor(8 * random())) => {
      const names = block.tracks
        .map((track) => track.satellite)
        .filter((name) => name[0] === 'G')
        .slice(0, count);
      for (const track of block.tracks)
        if (names.includes(track.satellite))
          track.satellite = names[(names.indexOf(track.satellite) + 1) % names.length];
      return block;
    },
  };
  const expected = mapWith(clean.slot).layers.vtecTecu;
  const outcomes = Array.from({ length: 84 }, (_, round) => {
    const [harm, make]: [string, any] = Object.entries(harms)[round % 7];
    const { findings, slot, used } = processed(make());
    if (findings.length) return 'named';
    const { layers, basis } = mapWith(slot);
    if (basis.stations.some(({ id, suspect }) => id === slot.station && suspect)) return 'named';
    const movedTecu = rms(layers.vtecTecu.map((tecu, node) => tecu - expected[node]));
    return movedTecu < 1 && used > 0.6 * clean.used
      ? 'used'
      : `round ${round}, ${harm}: ${used} used, ${movedTecu} TECU`;
  });
  expect([...new Set(outcomes)].sort()).toEqual(['named', 'used']);
});
