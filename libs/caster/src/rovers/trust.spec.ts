import { differenceTecu } from './trust';

const answer = (stecTecu, more = {}): any => ({ stecTecu, sigmaTecu: 2, dataAgeS: 60, ...more });

test.each([
  ['a fresh model', {}, 4],
  ['data of half an hour ago', { dataAgeS: 1800 }, 4],
  ['data of 45 minutes ago', { dataAgeS: 2700 }, 2],
  ['data of an hour ago', { dataAgeS: 3600 }, 0],
  ['a sigma of three quarters of the value', { sigmaTecu: 18 }, 2],
  ['a sigma that is not known', { sigmaTecu: NaN }, 0],
])('with %s, 24 less 20 TECU gives its share', (_, more, tecu) => {
  expect(differenceTecu(answer(24, more), answer(20))).toBe(tecu);
});

test('with either ray uncovered there is no correction', () => {
  expect([differenceTecu('outside', answer(20)), differenceTecu(answer(20), 'no map')]).toEqual([0, 0]);
});
