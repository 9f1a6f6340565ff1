import { folded, packBlock } from '@ionogrid/packing';
import { range } from 'd3-array';
import { isDueToFold, nextVersion } from './piece';

function blockOf(station, ticks: number[], more = {}): any {
  const series = Float64Array.from(ticks, (tick) => 2e7 + tick ** 2);
  const values = { code1M: series, code2M: series, phase1Cycles: series, phase2Cycles: series };
  const gpsS = Float64Array.from(ticks, (tick) => 3600 + 30 * tick);
  const track = { satellite: 'G01', signals: 'C1C-C2W', gpsS, lockFlags: new Uint8Array(ticks.length), ...values };
  return { station, slotGpsS: 3600, receiver: '', tracks: [track], ...more };
}

function hourOf(station, mayHaveTail = true) {
  let version;
  return range(120).map(
    (tick) => (version = nextVersion(version, blockOf(station, range(Math.max(0, tick - 1), tick + 1)), mayHaveTail)),
  );
}

const foldingTicks = (versions) => range(120).filter((tick) => !versions[tick].block.tail?.parts.length);

test('every version holds all samples so far', () => {
  const versions = hourOf('AAAA');
  expect(versions.map(({ block }) => folded(block))).toEqual(
    range(120).map((tick) => packBlock(blockOf('AAAA', range(tick + 1)))),
  );
});

test("only the stations whose turn it is fold at the hour's end, and the others within ten minutes", () => {
  const lasts = range(100).map((station) => hourOf(`S${station}`)[119]);
  const left = lasts.filter(({ block }) => block.tail);
  expect(left.length).toBeGreaterThan(80);
  expect(left.length).toBeLessThan(100);
  const dueTicks = left.map((last) => range(20).find((tick) => isDueToFold(last, 7200 + 30 * tick)));
  expect(new Set(dueTicks)).toEqual(new Set(range(1, 18, 2)));
});

test("a tail is folded every ten minutes, at a minute's last tick, and not by all stations at once", () => {
  const ticks = range(100).map((station) => foldingTicks(hourOf(`S${station}`)).slice(1));
  for (const own of ticks) expect(own.slice(0, 5)).toEqual(range(5).map((at) => own[0] + 20 * at));
  expect(new Set(ticks.map(([first]) => first))).toEqual(new Set(range(1, 20, 2)));
});

test('there is no tail while a process would miss it, and a new position folds it', () => {
  expect(hourOf('AAAA', false).filter(({ block }) => block.tail)).toEqual([]);
  const next = (more) => nextVersion(hourOf('AAAA')[5], blockOf('AAAA', [5, 6], more), true).block.tail.parts.length;
  expect([next({}), next({ positionM: [1, 2, 3] })]).toEqual([1, 0]);
});
