import { LOCK_LOST_AFTER, LOCK_LOST_BEFORE } from '@ionogrid/gnss';
import { levelSlot } from '../arcs/level';
import { withoutAbsurdSamples } from './absurd-samples';

function trackOf(more = {}): any {
  const series = {
    gpsS: [0, 30, 60, 90],
    code1M: 2e7,
    code2M: 2e7 + 5,
    phase1Cycles: 1e8,
    phase2Cycles: 8e7,
    lockFlags: 0,
    ...more,
  };
  const columns = Object.entries(series).map(([name, one]) => [
    name,
    Float64Array.from(Array.isArray(one) ? one : Array(4).fill(one)),
  ]);
  return { satellite: 'G01', signals: 'C1C-C2W', phases: 'L1C-L2W', ...Object.fromEntries(columns) };
}

test.each([
  ['a huge cycle slip', { phase1Cycles: [1e8, 1e8, 5, 5] }, [0, 30, 60, 90]],
  ['a clock that jumps there and back', { phase1Cycles: [1e8, 1e8 + 1_575_420, 1e8, 1e8] }, [0, 30, 60, 90]],
  ['a spike in a phase', { phase2Cycles: [8e7, 8e7, 5e9, 8e7] }, [0, 30, 90]],
  ['a spike of two samples', { phase2Cycles: [8e7, 5e9, 5e9, 8e7] }, [0, 90]],
  ['a sound sample between absurd ones', { code1M: [2e7, 1, 2e7, 1] }, [0, 60]],
  ['a spike in both codes', { code1M: [2e7, 1, 2e7, 2e7], code2M: [2e7, 1, 2e7, 2e7] }, [0, 60, 90]],
  ['codes far apart', { code2M: [3e7, 3e7, 2e7, 2e7] }, [60, 90]],
])('%s leaves the right samples', (_, more, keptGpsS) => {
  expect([...withoutAbsurdSamples(trackOf(more)).gpsS]).toEqual(keptGpsS);
});

test('a loss of lock at an absurd sample is kept', () => {
  const track = trackOf({ code2M: [2e7, 1, 2e7, 1], lockFlags: [0, LOCK_LOST_AFTER, 0, LOCK_LOST_BEFORE] });
  expect([...withoutAbsurdSamples(track).lockFlags]).toEqual([0, LOCK_LOST_BEFORE | LOCK_LOST_AFTER]);
});

test("another source's copy takes an absurd sample's place", () => {
  const blocks = [trackOf({ code2M: [2e7 + 5, 1, 2e7 + 5, 2e7 + 5] }), trackOf(), trackOf({ code2M: 1 })].map(
    (track) => ({ station: 'TEST', slotGpsS: 0, receiver: '', tracks: [track] }),
  );
  const { parts, account } = levelSlot(blocks, {});
  expect(parts.map(({ gpsS }) => [...gpsS])).toEqual([[0, 30, 60, 90]]);
  expect([account.G.read, account.G.lost]).toEqual([12, { 'absurd-value': 5, duplicate: 3 }]);
});
