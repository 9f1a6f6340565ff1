import { at, productOf, span } from '../test/planning';
import { lostRevisionOf, revisionAsOf } from './lost-revisions';
import { deliveryOfRange } from './reported-deliveries';

const ALL = { DAEJ: 100, SUWN: 100 };
const product = productOf('final');

/** Each revision as its day of making, its samples by station, and what else differs. */
function history(isLastCurrent, ...revisions): any[] {
  return revisions.map(([made, samples, more], before) => ({
    ...{
      epochUtcS: at('2 12:00'),
      revision: before + 1,
      createdUtcS: at(made),
      samples,
      settings: {},
      quality: 'good',
      ...more,
    },
    isCurrent: isLastCurrent && before === revisions.length - 1,
  }));
}

test.each([
  [
    'one station in place of all',
    [
      ['3', { DAEJ: 100 }],
      ['4', ALL],
      ['20', { JEJU: 100 }],
      ['21', { JEJU: 100, DAEJ: 100 }],
    ],
    2,
  ],
  [
    'a part of the samples',
    [
      ['3', ALL],
      ['20', { DAEJ: 100, SUWN: 20 }],
    ],
    1,
  ],
  [
    'DCBs from too few hours',
    [
      ['3', ALL],
      ['20', ALL, { quality: 'cold' }],
    ],
    1,
  ],
  [
    'all stations again',
    [
      ['3', ALL],
      ['20', { DAEJ: 100 }],
      ['21', ALL],
    ],
    undefined,
  ],
  [
    'a station that a setting excludes',
    [
      ['3', ALL],
      ['20', { DAEJ: 100 }, { settings: { exclude: ['SUWN'] } }],
    ],
    undefined,
  ],
  [
    'a loss before retention could have run',
    [
      ['2 12:01', ALL],
      ['2 13:00', { DAEJ: 100 }],
    ],
    undefined,
  ],
])('%s', (_, revisions, expected) => {
  expect(lostRevisionOf(history(true, ...revisions), product, [])?.revision).toBe(expected);
});

test("what an operator's withdrawal took is not brought back, but what was lost after it is", () => {
  const withdrawals = [{ createdUtcS: at('5'), deliveries: [deliveryOfRange('SUWN', span('2', '3'))] }];
  const revisions = [
    ['3', ALL],
    ['6', { DAEJ: 100 }],
  ];
  expect(lostRevisionOf(history(true, ...revisions), product, withdrawals)).toBeUndefined();
  expect(lostRevisionOf(history(false, revisions[0]), product, withdrawals)).toBeUndefined();
  expect(lostRevisionOf(history(false, ...revisions), product, withdrawals)).toEqual({
    revision: 2,
    fate: 'withdrawn',
  });
});

test('a map of a cadence or a region that was given up stays withdrawn', () => {
  for (const other of [productOf('final', { cadenceMinutes: 1440 }), productOf('final', { live: false })])
    expect(lostRevisionOf(history(false, ['3', ALL]), other, [])).toBeUndefined();
});

test('as of a time, the revision of that time is taken whatever came after', () => {
  const revisions = history(true, ['3', ALL], ['4', ALL], ['20', ALL]);
  expect(['2', '10', '25'].map((day) => revisionAsOf(revisions, at(day))?.revision)).toEqual([undefined, 2, undefined]);
});
