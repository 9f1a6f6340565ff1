import { COLUMNS, converted, expectSameOrbits, readAll, samplesOf, secondsOf } from '@ionogrid/formats/test';
import { describeWith, scratchFolders } from '@ionogrid/testing';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { observe } from './receiver';
import { rtcmEpochs, rtcmOrbits } from './rtcm-stream';
import { createScenario } from './scenario';

const scratch = scratchFolders();

describeWith(['rtklib'], 'our MSM7', () => {
  it('is read by convbin as what was simulated, in every system', async () => {
    const startGpsS = secondsOf('2021-03-06T23:30');
    const scenario = await createScenario({ stations: 1, hours: 1, startGpsS, systems: ['G', 'R', 'E', 'C', 'J'] });
    const [station] = scenario.stations;
    const path = join(scratch(), 'simulated.rtcm3');
    const frames = [...rtcmEpochs(scenario, station)].map((epoch) => epoch.frames);
    writeFileSync(path, Buffer.concat([...frames, rtcmOrbits(scenario)]));
    const theirs = await converted(path, '2021-03-06T23:30:00', scratch());
    const read = new Map([...samplesOf(theirs.tracks).values()].map((one) => [`${one.satellite} ${one.gpsS}`, one]));
    const errors = [...observe(scenario, station)].flatMap(({ gpsS, samples }) =>
      samples.flatMap((sample) =>
        COLUMNS.map((name, column) => {
          const error = read.get(`${sample.satellite} ${gpsS}`)?.values[column] - sample[name];
          return Math.abs(column < 2 ? error : error - Math.round(error));
        }),
      ),
    );
    expect(errors.length).toBeGreaterThan(10_000);
    expect(Math.max(...errors)).toBeLessThan(0.001);
    expect(new Set(theirs.ephemerides.map(({ satellite }) => satellite[0])).size).toBe(5);
    for (const orbit of theirs.ephemerides as any[]) {
      const truth: any = scenario.orbits.find(
        ({ satellite, gpsS }) => satellite === orbit.satellite && gpsS === orbit.gpsS,
      );
      if (orbit.kind === 'kepler') expect(Math.sin(orbit.m0Rad - truth.m0Rad)).toBeCloseTo(0, 8);
      else expect(Math.abs(orbit.positionM[2] - truth.positionM[2])).toBeLessThan(0.25);
    }
    expectSameOrbits((await readAll(path)).ephemerides, theirs.ephemerides);
  });
});
