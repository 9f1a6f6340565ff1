import { carriersHz, chartSky, LOCK_LOST_AFTER, trackWith } from '@ionogrid/gnss';
import { createScenario } from '@ionogrid/simulation';
import { range } from 'd3-array';
import { arcKey } from '../arcs/arc';
import { levelSlot } from '../arcs/level';
import { sumOfAccounts } from '../quality/account';
import { screenSlot } from '../quality/screen';
import { blocksOf } from '../test/simulated';
import { levelCheckpoint, levelTail } from './level-tail';
import { screenCheckpoint, screenTail } from './screen-tail';

let hour, slotGpsS, sky;

beforeAll(async () => {
  const flaws = { slipsPerHour: 2, gapsPerHour: 2, outagesPerDay: 0 };
  const scenario = await createScenario({ stations: 1, hours: 1, systems: ['G', 'R', 'E'], flaws });
  [hour] = blocksOf(scenario, scenario.stations[0]);
  ({ slotGpsS } = hour);
  sky = chartSky(scenario.orbits, slotGpsS);
});

const asStored = (value) => value && JSON.parse(JSON.stringify(value));

/** The samples of these minutes. `edit` may change each track. */
function blockOf(fromMinute, toMinute, edit: (track) => unknown = () => undefined) {
  const isInside = (gpsS) => gpsS >= slotGpsS + 60 * fromMinute && gpsS < slotGpsS + 60 * toMinute;
  const tracks = hour.tracks.map((track) =>
    trackWith(
      track,
      range(track.gpsS.length).filter((at) => isInside(track.gpsS[at])),
    ),
  );
  tracks.forEach(edit);
  return { ...hour, unpaired: { G: 3 * toMinute }, tracks: tracks.filter(({ gpsS }) => gpsS.length) };
}

function whole(minutes, edit?) {
  const blocks = [blockOf(0, minutes, edit)];
  const levelled = levelSlot(blocks, {});
  const screened = screenSlot({ slotGpsS, sky, blocks, parts: levelled.parts });
  const checkpoints = [levelCheckpoint(blocks, {}, levelled), screenCheckpoint(levelled.parts, screened)].map(asStored);
  return { levelled, screened, checkpoints };
}

/** The blocks go back a little before the checkpoint, as a stored tail does. */
function tail(fromMinute, toMinute, edit?, channels = {}) {
  const [blocks, { checkpoints }] = [[blockOf(fromMinute - 0.5, toMinute, edit)], whole(fromMinute, edit)];
  const levelled = levelTail(blocks, checkpoints[0], channels);
  return {
    levelled,
    screened: levelled && screenTail({ slotGpsS, sky, blocks, parts: levelled.parts }, checkpoints[1]),
  };
}

/** A line for each sample from a minute on. */
function linesOf(parts, fromMinute) {
  return parts.flatMap((part) => {
    const series = Object.values(part).filter((value) => value instanceof Float64Array);
    const lines = range(part.gpsS.length).map((at) =>
      [arcKey(part), ...series.map((own) => own[at].toFixed(8))].join(),
    );
    return lines.filter((_, at) => part.gpsS[at] >= slotGpsS + 60 * fromMinute);
  });
}

/** Adds to the series of the tracks, from a minute on. */
const adding = (fromMinute, amounts: (track, place) => object) => (track, place) => {
  for (const [name, amount] of Object.entries(amounts(track, place)))
    track[name] = track[name].map((value, at) => value + (track.gpsS[at] >= slotGpsS + 60 * fromMinute ? amount : 0));
};

test.each([1, 11, 21, 31, 41, 49])(
  'from minute %i on, each tail has the samples that the whole hour would',
  (fromMinute) => {
    for (const toMinute of [fromMinute + 0.5, fromMinute + 1, fromMinute + 4, fromMinute + 10]) {
      const [own, all] = [tail(fromMinute, toMinute), whole(toMinute)];
      expect(linesOf(own.levelled.parts, 0)).toEqual(linesOf(all.levelled.parts, fromMinute));
      expect(linesOf(own.screened.parts, 0)).toEqual(linesOf(all.screened.parts, fromMinute));
      expect(own.screened.parts.length).toBeGreaterThan(10);
      const before = new Map(all.screened.parts.map((part) => [arcKey(part), part.samplesBefore]));
      expect(own.screened.parts.filter((part) => part.samplesBefore !== before.get(arcKey(part)))).toEqual([]);
      expect(own.levelled.account).toEqual(all.levelled.account);
      for (const { read, used, lost } of Object.values(sumOfAccounts(own.levelled.account, own.screened.account)))
        expect(Object.values(lost).reduce((sum, one) => sum + one, used)).toBe(read);
    }
  },
);

test('angles run on from those before the checkpoint', () => {
  const [blocks, { checkpoints }] = [[blockOf(19.5, 22)], whole(20)];
  for (const end of Object.values<number[]>(checkpoints[1].ends)) end[1] += 720;
  const { parts } = levelTail(blocks, checkpoints[0], {});
  const runOn = screenTail({ slotGpsS, sky, blocks, parts }, checkpoints[1]).parts.filter(
    (part) => checkpoints[1].ends[arcKey(part)],
  );
  expect(Math.min(...runOn.flatMap((part) => [...part.azimuthDeg]))).toBeGreaterThan(360);
});

test('a loss of lock that is flagged after the checkpoint was made ends the arcs', () => {
  const block = blockOf(19.5, 22, (track) => (track.lockFlags[0] |= LOCK_LOST_AFTER));
  const { parts } = levelTail([block], whole(20).checkpoints[0], {});
  expect(Math.min(...parts.map((part) => part.startGpsS))).toBe(slotGpsS + 20 * 60);
});

test("the tail that fills an hour gives the whole hour's open arcs", () => {
  expect(tail(52, 59.5).levelled.openArcs).toBeUndefined();
  expect(Object.keys(whole(60).levelled.openArcs).length).toBeGreaterThan(10);
  expect(asStored(tail(52, 60).levelled.openArcs)).toEqual(asStored(whole(60).levelled.openArcs));
});

test('a full hour has no checkpoint', () => {
  expect([59.5, 60].map((minutes) => !!whole(minutes).checkpoints[0])).toEqual([true, false]);
});

test("a step of the receiver's DCB is left to the whole hour, which then stays whole", () => {
  const step = adding(22, () => ({ code2M: 6 }));
  expect([22, 25].map((toMinute) => !!tail(20, toMinute, step).levelled)).toEqual([true, false]);
  expect(whole(25, step).levelled.account.G.remarks).toEqual(['bias-step']);
  expect(whole(25, step).checkpoints[0]).toBeUndefined();
});

test('so are phases that stop following their codes', () => {
  const frozen = (track) => track.gpsS.forEach((gpsS, at) => gpsS >= slotGpsS + 1200 && (track.phase2Cycles[at] = 1e8));
  expect(tail(20, 23, frozen).levelled).toBeUndefined();
});

test('and ranges that no longer fit the place', () => {
  const moved = adding(20, ({ satellite, signals, channel }, place) => {
    const [rangeM, [firstHz, secondHz]] = [20_000 * place, carriersHz(satellite[0], signals, channel)];
    return {
      code1M: rangeM,
      code2M: rangeM,
      phase1Cycles: (rangeM * firstHz) / 299_792_458,
      phase2Cycles: (rangeM * secondHz) / 299_792_458,
    };
  });
  const { levelled, screened } = tail(20, 21, moved);
  expect([!!levelled, screened]).toEqual([true, undefined]);
});

test('and a GLONASS channel that has become known', () => {
  const channels = Object.fromEntries(hour.tracks.map(({ satellite, channel }) => [satellite, channel]));
  const untuned = (track) => delete track.channel;
  expect(tail(20, 21, untuned).levelled.account).toEqual(whole(21, untuned).levelled.account);
  expect(tail(20, 21, untuned, channels).levelled).toBeUndefined();
});
