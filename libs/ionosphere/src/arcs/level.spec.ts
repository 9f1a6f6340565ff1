import { LOCK_LOST_AFTER, LOCK_LOST_BEFORE } from '@ionogrid/gnss';
import { levelSlot } from './level';

const [F1, F2, C] = [1575.42e6, 1227.6e6, 299_792_458];

/** One GPS satellite, from the observation equations. `change` edits a sample before it is kept; null drops it. */
function block(fromIndex, toIndex, change: any = () => undefined) {
  const rows = [];
  for (let index = fromIndex; index < toIndex; index++) {
    const row = {
      tecu: 30 + 0.05 * index,
      noiseM: index % 2 ? 0.1 : -0.1,
      slip1: 0,
      slip2: 0,
      clockM: 0,
      flags: 0,
      index,
    };
    if (change(row) !== null) rows.push(row);
  }
  const rangeM = (row) => 2.2e7 + 500 * row.index;
  const delayM = (row, hz) => (40.3e16 * row.tecu) / hz ** 2;
  const column = (value) => Float64Array.from(rows, value);
  const track = {
    ...{ satellite: 'G05', signals: 'C1W-C2W', phases: 'L1C-L2W' },
    gpsS: column((row) => 30 * row.index),
    code1M: column((row) => rangeM(row) + delayM(row, F1) + row.clockM),
    code2M: column((row) => rangeM(row) + delayM(row, F2) + row.clockM + row.noiseM),
    phase1Cycles: column((row) => ((rangeM(row) - delayM(row, F1)) * F1) / C + 1234 + row.slip1),
    phase2Cycles: column((row) => ((rangeM(row) - delayM(row, F2)) * F2) / C - 77 + row.slip2),
    lockFlags: Uint8Array.from(rows, (row) => row.flags),
  };
  return { station: 'TEST', slotGpsS: 3600 * Math.floor(fromIndex / 120), receiver: '', tracks: [track] };
}

const startsOf = (change) => levelSlot([block(0, 120, change)], {}).parts.map((part) => part.startGpsS / 30);
const from = (index, edit) => (row) => void (row.index >= index && Object.assign(row, edit));
const at = (index, edit) => (row) => void (row.index === index && Object.assign(row, edit));

test('levelling follows equation 4, and ends on the true TEC', () => {
  const [part] = levelSlot([block(0, 120)], {}).parts;
  // 0.1 m of code is 0.952 TECU. The running mean of −1, +1, −1, … is −1, 0, −1/3.
  expect(part.levelledTecu[0]).toBeCloseTo(30 - 0.952, 2);
  expect(part.levelledTecu[1]).toBeCloseTo(30.05, 4);
  expect(part.levelledTecu[2]).toBeCloseTo(30.1 - 0.952 / 3, 2);
  expect(part.levelledTecu[119]).toBeCloseTo(35.95, 4);
  expect(part.phaseTecu[119]).toBeCloseTo(5.95, 4);
});

test.each([
  ['one cycle on L1', from(50, { slip1: 1 }), [0, 50]],
  ['one cycle on L2', from(50, { slip2: -1 }), [0, 50]],
  ['one cycle on both, which only the geometry-free test sees', from(50, { slip1: 1, slip2: 1 }), [0, 50]],
  ['9 and 7 cycles, which only the wide lane sees', from(50, { slip1: 9, slip2: 7 }), [0, 51]],
  ['a lock flag', at(50, { flags: LOCK_LOST_BEFORE }), [0, 50]],
  ['a lock flag at an epoch that was thinned away', at(50, { flags: LOCK_LOST_AFTER }), [0, 51]],
  ['a gap of five minutes', (row) => (row.index >= 50 && row.index < 60 ? null : undefined), [0, 60]],
])('an arc is cut at %s', (_, change, starts) => expect(startsOf(change)).toEqual(starts));

test.each([
  ['one missing epoch', (row) => (row.index === 50 ? null : undefined)],
  ['a millisecond clock jump in the codes', from(50, { clockM: C / 1000 })],
  ['a wild code value', at(50, { noiseM: 80 })],
])('an arc and its level survive %s', (_, change) => {
  const { parts } = levelSlot([block(0, 120, change)], {});
  expect(parts).toHaveLength(1);
  expect(parts[0].levelledTecu.at(-1)).toBeCloseTo(35.95, 1);
});

test('an arc runs on through a slot border, and a slip on the border is caught', () => {
  const { openArcs } = levelSlot([block(0, 120)], {});
  const [part] = levelSlot([block(120, 240)], openArcs).parts;
  expect(part).toMatchObject({ startGpsS: 0, samplesBefore: 120 });
  expect(part.levelledTecu[0]).toBeCloseTo(36 - 0.952 / 121, 4);
  expect(levelSlot([block(120, 240, from(120, { slip1: 1 }))], openArcs).parts[0].startGpsS).toBe(3600);
});

test('overlapping and repeated pieces level as the whole does', () => {
  const pieces = [block(60, 120), block(0, 70), block(60, 120)];
  expect(levelSlot(pieces, {})).toEqual({
    ...levelSlot([block(0, 120)], {}),
    account: { G: expect.objectContaining({ read: 190, lost: { duplicate: 70 } }) },
  });
});

test('a new receiver starts a new arc', () => {
  const { parts } = levelSlot([block(0, 60), { ...block(60, 120), receiver: 'OTHER' }], {});
  expect(parts.map((part) => part.startGpsS)).toEqual([0, 1800]);
});

test('a sudden onset of fast change is no slip', () => {
  const onset = (row) => void (row.tecu += 0.1 * Math.sin(row.index * 2) + Math.max(0, row.index - 50));
  expect(startsOf(onset)).toEqual([0]);
});

test('a slip that hides in a rough ionosphere is found by the wide lane, and no slipped sample joins the old arc', () => {
  const rough = (row) => {
    row.tecu += Math.min(1.5, row.index / 20) * Math.sin(row.index * 1.1);
    if (row.index >= 80) row.slip1 = 1;
  };
  const { parts } = levelSlot([block(0, 120, rough)], {});
  expect(parts.map((part) => part.gpsS.at(-1) / 30)).toEqual([79, 119]);
});

test('a receiver that keeps flagging a smooth phase is overruled, until it does slip', () => {
  const flagging = (row) => {
    if (row.index % 10 === 0) row.flags = LOCK_LOST_BEFORE;
    if (row.index >= 90) Object.assign(row, { slip1: 0.5, slip2: 0.5 });
  };
  expect(startsOf(flagging)).toEqual([0, 10, 20, 90]);
});

test('a doubt that is open at a slot border is settled as within a slot', () => {
  const slip = from(119, { slip1: 9, slip2: 7 });
  const first = levelSlot([block(0, 120, slip)], {});
  const second = levelSlot([block(120, 240, slip)], JSON.parse(JSON.stringify(first.openArcs)));
  expect([...first.parts, ...second.parts]).toEqual(levelSlot([block(0, 240, slip)], {}).parts);
});

describe('a change on all rays at once', () => {
  const OBLIQUITIES = [1, 1.2, 1.5, 1.9, 2.3, 2.8];
  /** Each satellite's arcs over two hours, as the indexes of their starts, and how many samples were kept. */
  function levelled(change) {
    let openArcs = {};
    const parts = [0, 120].flatMap((first) => {
      const blocks = OBLIQUITIES.map((obliquity) => block(first, first + 120, (row) => change(row, obliquity)));
      const tracks = blocks.map(({ tracks: [track] }, ray) => ({ ...track, satellite: `G0${ray + 1}` }));
      const slot = levelSlot([{ ...blocks[0], tracks }], openArcs);
      ({ openArcs } = slot);
      return slot.parts;
    });
    const starts = [...new Set(parts.map(({ startGpsS }) => startGpsS / 30))];
    return { starts, samples: parts.reduce((sum, { gpsS }) => sum + gpsS.length, 0), parts };
  }

  test.each([
    [15, 6, 50],
    [15, 6, 119],
    [3, 4, 50],
    [40, 2, 118],
  ])('a flare of %i TECU in %i samples, from sample %i, loses nothing', (tecu, samples, first) => {
    const flare = (row, obliquity) =>
      void (row.tecu += obliquity * tecu * Math.min(1, Math.max(0, row.index - first) / samples));
    const { parts, ...rest } = levelled(flare);
    expect(rest).toEqual({ starts: [0], samples: 6 * 240 });
    expect(parts.at(-1).levelledTecu.at(-1)).toBeCloseTo(30 + 0.05 * 239 + 2.8 * tecu, 2);
  });

  test.each([
    [1, 0],
    [-2, -2],
  ])('a slip of %i and %i cycles on all of them is still a slip', (slip1, slip2) => {
    const { parts } = levelled(from(50, { slip1, slip2 }));
    expect(parts.filter(({ startGpsS }) => startGpsS === 50 * 30 || startGpsS === 51 * 30)).toHaveLength(2 * 6);
  });
});
