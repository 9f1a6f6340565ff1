import { writeValue } from './field-text';

function written(value) {
  const text = Buffer.from('x'.repeat(48));
  writeValue(text, 1, value);
  expect(text.toString().replace(/(?<=^.{16}).{14}/, '')).toBe('x'.repeat(34));
  return text.toString('latin1', 16, 30);
}

test('a value is written as F14.3, at every size and sign', () => {
  const sizes = Array.from({ length: 2000 }, (_, k) => Math.round(10 ** ((12 * k) / 2000)) / 1000);
  const values = [0, 0.001, 1e5, 1e5 + 0.001, 9_999_999_999.999, ...sizes, ...sizes.map((size) => -size)];
  expect(values.map(written)).toEqual(values.map((value) => value.toFixed(3).padStart(14)));
});

test('one that is missing or does not fit leaves the field blank', () => {
  expect([NaN, 1e10, -1e9, Infinity].map(written)).toEqual(Array(4).fill(' '.repeat(14)));
});
