import {
  dipolePole,
  parseTime,
  piercePoint,
  RAD_PER_DEG,
  SolarGeomagneticFrame,
  sunElevationDeg,
  thinShellObliquity,
} from '../index';

test('a pierce point is where the ray, followed in space, reaches the shell', () => {
  // From 0° N, 0° E on the sphere, up is x, east is y and north is z.
  const [azimuthRad, elevationRad] = [60 * RAD_PER_DEG, 20 * RAD_PER_DEG];
  const ray = [Math.sin(elevationRad), ...[Math.sin, Math.cos].map((f) => f(azimuthRad) * Math.cos(elevationRad))];
  const rangeKm = Math.sqrt((6371 * ray[0]) ** 2 + 6821 ** 2 - 6371 ** 2) - 6371 * ray[0];
  const [x, y, z] = ray.map((part, axis) => rangeKm * part + (axis ? 0 : 6371));
  expect(piercePoint({ latDeg: 0, lonDeg: 0 }, { azimuthRad, elevationRad })).toEqual({
    latDeg: expect.closeTo(Math.asin(z / 6821) / RAD_PER_DEG, 9),
    lonDeg: expect.closeTo(Math.atan2(y, x) / RAD_PER_DEG, 9),
  });
  expect(thinShellObliquity(elevationRad)).toBeCloseTo(6821 / (x * ray[0] + y * ray[1] + z * ray[2]), 9);
});

// IGRF's published poles are in geodetic latitude, which is 0.06° above the geocentric one there.
test.each([
  ['2000-01-01', 79.61, -71.57],
  ['2020-01-01', 80.65, -72.68],
])('the dipole pole of %s', (date, latDeg, lonDeg) => {
  expect(dipolePole(parseTime(date))).toEqual({
    latDeg: expect.closeTo(latDeg - 0.06, 1),
    lonDeg: expect.closeTo(lonDeg, 1),
  });
});

test('the solar-geomagnetic frame has the pole on top and the Sun at zero, and afternoon to the east', () => {
  const noonInGreenwich = parseTime('2020-01-01T12:00');
  const frame = new SolarGeomagneticFrame(noonInGreenwich);
  expect(frame.of(dipolePole(noonInGreenwich), noonInGreenwich).latDeg).toBeCloseTo(90, 4);
  expect(frame.of({ latDeg: 0, lonDeg: 0 }, noonInGreenwich).lonDeg).toBeCloseTo(0, 9);
  expect(frame.of({ latDeg: 0, lonDeg: 0 }, noonInGreenwich + 6 * 3600).lonDeg).toBeCloseTo(90, -0.5);
});

test.each([
  // At noon the Sun stands 90° − latitude + declination high: 23.44° at the June solstice, and 0° at the March equinox.
  ['2021-06-21T12:00Z', 50, 0, 63.4],
  ['2021-03-20T03:00Z', 36, 135, 54],
  ['2021-12-21T00:00Z', 50, 0, -63.4],
])('at %s and %d°, %d°, the Sun is %d° high', (time, latDeg, lonDeg, elevationDeg) => {
  expect(Math.abs(sunElevationDeg({ latDeg, lonDeg }, Date.parse(time) / 1000) - elevationDeg)).toBeLessThan(1.5);
});
