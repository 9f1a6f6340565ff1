import { ecefToGeodetic, geodeticToEcef } from './geodesy';
import { interpolate, overNodes } from './grid';
import { gridOver, regionAround, regionOf } from './region';

test('WGS 84 has its published axes, and positions convert back', () => {
  expect(geodeticToEcef({ latDeg: 0, lonDeg: 90, heightM: 0 })[1]).toBeCloseTo(6_378_137, 3);
  expect(geodeticToEcef({ latDeg: 90, lonDeg: 0, heightM: 0 })[2]).toBeCloseTo(6_356_752.3142, 3);
  const site = ecefToGeodetic(geodeticToEcef({ latDeg: -16.47, lonDeg: -71.49, heightM: 2489 }));
  expect([site.latDeg, site.lonDeg, site.heightM]).toEqual([-16.47, -71.49, 2489].map((v) => expect.closeTo(v, 6)));
});

test('a region may cross 180°, written either way', () => {
  expect(regionOf(-25, -10, 170, -170)).toEqual({ southDeg: -25, northDeg: -10, westDeg: 170, eastDeg: 190 });
  expect(regionOf(-25, -10, 170, 190)).toEqual(regionOf(-25, -10, 170, -170));
  expect(() => regionOf(40, 32, 122, 132)).toThrow(/south below north/);
});

test('stations on both sides of 180° get a narrow region', () => {
  const stations = [
    { latDeg: -18, lonDeg: 178.4 },
    { latDeg: -14, lonDeg: -171.8 },
  ];
  expect(regionAround(stations, 2, 1)).toEqual({ southDeg: -20, northDeg: -12, westDeg: 176, eastDeg: 191 });
});

test('interpolation is exact for a plane, across 180°, and gives nothing outside', () => {
  const grid = gridOver(regionOf(-25, -10, 170, -170), 5);
  const values = overNodes(grid, (lat, lon) => 2 * lat + lon);
  expect(interpolate(grid, values, -12, -173)).toBeCloseTo(-24 + 187);
  expect(interpolate(grid, values, -12, -169)).toBeNaN();
});
