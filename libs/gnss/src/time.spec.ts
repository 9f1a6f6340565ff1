import { calendarToSeconds, gpsToUtc, parseTime, resolveWeek, secondsOfWeek, utcToGps } from './time';

test.each([
  ['1980-06-01', 0],
  ['2003-01-26', 13],
  ['2016-12-31T23:59:59', 17],
  ['2017-01-01', 18],
])('GPS time on %s is %i s ahead of UTC', (date, aheadS) => {
  const utcS = parseTime(date);
  expect(utcToGps(utcS) - utcS).toBe(aheadS);
  expect(gpsToUtc(utcS + aheadS)).toBe(utcS);
});

test('a time of week resolves across the end of the week', () => {
  const sunday = calendarToSeconds(2021, 1, 3);
  expect(secondsOfWeek(sunday)).toBe(0);
  expect(resolveWeek(0, sunday - 600)).toBe(sunday);
  expect(resolveWeek(604_000, sunday + 600)).toBe(sunday - 800);
});

test.each(['2003-01-26', '2003-026', '2003/026', '2003026', '2003-01-26T09:00+09:00', '2003-01-26 00:00:00Z'])(
  '%s is read as a time',
  (text) => expect(parseTime(text)).toBe(1_043_539_200),
);

test.each(['2003-02-30', '2003-366', '2003-000', '26/01/2003', '2003-01-26T25:00', ''])('"%s" is no time', (text) =>
  expect(parseTime(text)).toBeUndefined(),
);
