import { positionInGga } from './gga';

const MUNICH = '$GPGGA,123519,4807.038,N,01131.000,E,1,08,0.9,545.4,M,46.9,M,,*47';

test('a sentence gives degrees, and the height above the ellipsoid, from any talker and among other bytes', () => {
  const near = (latDeg, lonDeg, heightM) => ({
    latDeg: expect.closeTo(latDeg, 5),
    lonDeg: expect.closeTo(lonDeg, 5),
    heightM: expect.closeTo(heightM, 5),
  });
  expect(positionInGga(`\xd3\0${MUNICH}`)).toEqual(near(48.1173, 11.516667, 592.3));
  expect(positionInGga('$GNGGA,0,0030.0,S,17945.0,W,4,,,1e9,M,,M,,')).toEqual(near(-0.5, -179.75, 20_000));
});

test.each([
  ['a wrong checksum', MUNICH.replace('4807', '4907')],
  ['no fix', '$GPGGA,123519,4807.038,N,01131.000,E,0,00,,,M,,M,,'],
  ['zeros', '$GPGGA,0,0000.0,N,00000.0,E,1,08,,,M,,M,,'],
  ['a latitude beyond the pole', '$GPGGA,0,9107.0,N,01131.0,E,1,08,,,M,,M,,'],
  ['a cut', MUNICH.slice(0, 29)],
  ['another sentence', '$GPRMC,123519,A,4807.038,N,01131.000,E,1,084.4,230394,,'],
])('one with %s gives none', (_, line) => expect(positionInGga(line)).toBeUndefined());
