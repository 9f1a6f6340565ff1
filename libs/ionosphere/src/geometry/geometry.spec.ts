import { readFile } from '@ionogrid/formats';
import {
  chartSky,
  distanceM,
  floorTo,
  Horizon,
  parseTime,
  positionOnPathM,
  RAD_PER_DEG,
  wrapLongitude,
} from '@ionogrid/gnss';
import { describeWith, filesIn, realData } from '@ionogrid/testing';
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { dipolePole, SolarGeomagneticFrame } from './geomagnetic';
import { fixPosition } from './position-fix';
import { piercePoint, thinShellObliquity } from './shell';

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

describeWith(['data'], 'azimuth and elevation agree with reference tracks within 0.05°', () => {
  test.each([
    ['netherlands-2021-001', 'DELF', 'nav'],
    ['netherlands-2021-001', 'ZIMM', 'orbit'],
    ['southamerica-2020-303', 'AREQ', 'orbit'],
    ['korea-2008-320', 'SUWN', 'nav'],
  ])('%s %s from %s', async (network, station, orbits) => {
    const ephemerides = [];
    let horizon;
    const observations = filesIn(realData('networks', network, 'obs')).find((path) =>
      path.toUpperCase().includes(station),
    );
    for (const path of [observations, ...filesIn(realData('networks', network, orbits))]) {
      for await (const reading of readFile(path)) {
        if (reading.type === 'ephemerides') ephemerides.push(...reading.ephemerides);
        if (reading.type === 'observations') horizon = new Horizon(reading.block.positionM);
      }
    }
    const text = gunzipSync(readFileSync(realData('networks', network, 'tracks', `${station}.csv.gz`))).toString();
    const skies = new Map();
    const missesDeg = [];
    for (const line of text.trim().split('\n').slice(2)) {
      const [, gpsS, prn, azimuthDeg, elevationDeg] = line.split(',').map(Number);
      const slot = floorTo(gpsS, 3600);
      if (!skies.has(slot)) skies.set(slot, chartSky(ephemerides, slot));
      const path = skies.get(slot).find(({ satellite }) => satellite === `G${String(prn).padStart(2, '0')}`);
      // A precise file leaves out a satellite that is not in service.
      if (!path) continue;
      const look = horizon.lookAt(positionOnPathM(path, gpsS - slot));
      const azimuthMissDeg = wrapLongitude(look.azimuthRad / RAD_PER_DEG - azimuthDeg);
      // Near the zenith, azimuth is measured as arc on the sky.
      const scale = elevationDeg > 85 ? Math.cos(look.elevationRad) : 1;
      missesDeg.push(
        Math.max(Math.abs(azimuthMissDeg * scale), Math.abs(look.elevationRad / RAD_PER_DEG - elevationDeg)),
      );
    }
    expect(missesDeg.length).toBeGreaterThan(3000);
    expect(missesDeg.filter((missDeg) => !(missDeg < 0.05))).toEqual([]);
  });
});

describeWith(['data'], "a fix from the pseudoranges lies within 50 m of the station's surveyed position", () => {
  test.each([
    ['obs2/07590920.05o', 'nav2/07590920.05n'],
    ['obs3/WTZR00DEU_R_20201770000_01D_30S_MO_120epoch.rnx.gz', 'sp3/Sta21114.sp3.gz'],
    ['obs2/dgar0100.24o.gz', 'nav2/brdc0100.24g.gz'],
  ])('%s with %s', async (...files) => {
    const [blocks, ephemerides] = [[], []];
    for (const file of files) {
      for await (const reading of readFile(realData('formats', file))) {
        if (reading.type === 'ephemerides') ephemerides.push(...reading.ephemerides);
        if (reading.type === 'observations') blocks.push(reading.block);
      }
    }
    const fixM = fixPosition(blocks[0], chartSky(ephemerides, blocks[0].slotGpsS));
    expect(distanceM(fixM, blocks[0].positionM)).toBeLessThan(50);
  });
});
