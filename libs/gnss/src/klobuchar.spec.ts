import { RAD_PER_DEG } from './earth/geodesy';
import { klobucharDelayM } from './klobuchar';

const MODEL = { alpha: [3.82e-8, 1.49e-8, -1.79e-7, 0], beta: [1.43e5, 0, -3.28e5, 1.13e5] };
const SITE = { latDeg: 40, lonDeg: -100 };

test('it gives the 23.78 m of the usual worked example, at 40°N, 100°W', () => {
  const look = { azimuthRad: 210 * RAD_PER_DEG, elevationRad: 20 * RAD_PER_DEG };
  expect(klobucharDelayM(MODEL, 593_100, SITE, look)).toBeCloseTo(23.784, 2);
});

test('at night the zenith is delayed by 5 ns', () => {
  expect(klobucharDelayM(MODEL, 8.5 * 3600, SITE, { azimuthRad: 0, elevationRad: Math.PI / 2 })).toBeCloseTo(1.5, 2);
});
