import { piercePoint, RAD_PER_DEG, thinShellObliquity } from '@ionogrid/gnss';
import { groundRay } from './ground-ray';

const R = 6_371_000;
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** By vectors: where the line from the receiver meets a sphere, and at what angle. */
function crossing({ latDeg, lonDeg, azimuthRad, elevationRad }, heightM, shellM) {
  const [lat, lon] = [latDeg * RAD_PER_DEG, lonDeg * RAD_PER_DEG];
  const up = [Math.cos(lat) * Math.cos(lon), Math.cos(lat) * Math.sin(lon), Math.sin(lat)];
  const east = [-Math.sin(lon), Math.cos(lon), 0];
  const north = [-Math.sin(lat) * Math.cos(lon), -Math.sin(lat) * Math.sin(lon), Math.cos(lat)];
  const level = (axis) => Math.sin(azimuthRad) * east[axis] + Math.cos(azimuthRad) * north[axis];
  const along = up.map((part, axis) => Math.sin(elevationRad) * part + Math.cos(elevationRad) * level(axis));
  const from = up.map((part) => part * (R + heightM));
  const rangeM = -dot(from, along) + Math.sqrt(dot(from, along) ** 2 - dot(from, from) + (R + shellM) ** 2);
  const point = from.map((part, axis) => (part + rangeM * along[axis]) / (R + shellM));
  const [pierceLat, pierceLon] = [Math.asin(point[2]), Math.atan2(point[1], point[0])];
  return [pierceLat / RAD_PER_DEG, pierceLon / RAD_PER_DEG, 1 / dot(point, along)];
}

const rayOf = (latDeg, lonDeg, azimuthDeg, elevationDeg) => ({
  latDeg,
  lonDeg,
  azimuthRad: azimuthDeg * RAD_PER_DEG,
  elevationRad: elevationDeg * RAD_PER_DEG,
});

test.each([
  [rayOf(52, 4, 250, 10), 11_000],
  [rayOf(-44, 179.9, 80, 5), 20_000],
  [rayOf(89.9, 0, 170, 20), 12_000],
  [rayOf(31, 35, 10, 30), -400],
])('%j from %d m crosses every shell where its ground ray does', (ray, heightM) => {
  const ground = groundRay(ray, heightM);
  for (const shellM of [250e3, 3500e3]) {
    const { latDeg, lonDeg } = piercePoint(ground, ground, shellM);
    expect([latDeg, lonDeg, thinShellObliquity(ground.elevationRad, shellM)]).toEqual(
      crossing(ray, heightM, shellM).map((value) => expect.closeTo(value, 6)),
    );
  }
});

test('a level ray at the greatest height gets a mapping function that is at most 4.1% low', () => {
  const ray = rayOf(0, 0, 0, 0);
  const share = thinShellObliquity(groundRay(ray, 20_000).elevationRad, 250e3) / crossing(ray, 20_000, 250e3)[2];
  expect(share).toBeGreaterThan(0.959);
  expect(share).toBeLessThan(1);
});
