import { readFile } from '@ionogrid/formats';
import { chartSky, distanceM, floorTo, Horizon, positionOnPathM, RAD_PER_DEG, wrapLongitude } from '@ionogrid/gnss';
import { describeWith, filesIn, realData } from '@ionogrid/testing';
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { fixPosition } from './position-fix';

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
