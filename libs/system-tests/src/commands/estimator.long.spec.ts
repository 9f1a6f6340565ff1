import { interpolate, parseTime } from '@ionogrid/gnss';
import { simulateObservations } from '@ionogrid/simulation';
import { trueRaysAt } from '@ionogrid/simulation/test';
import { csvOfRays, ionogrid, scratchFolders } from '@ionogrid/testing';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runOverKorea } from '../helpers/maps';

const scratch = scratchFolders();
const run = (inputs, ...flags) => runOverKorea(scratch(), inputs, ...flags);

test('a realtime map and its layered model do not change when all later data is withheld, and they start cold', async () => {
  const { observationFiles, navigationFile, scenario } = await simulateObservations({
    out: scratch(),
    stations: 5,
    hours: 9,
    fileMinutes: 30,
    systems: ['G', 'R'],
  });
  const flags = ['--profile', 'realtime', '--cadence', '30'];
  const dataDirs = [scratch(), scratch()];
  const whole = await run([...observationFiles, navigationFile], ...flags, '--data-dir', dataDirs[0]);
  const early = await run(
    [...observationFiles.filter((path) => /_2003026(\d{4})_/.exec(path)[1] < '0630'), navigationFile],
    ...[...flags, '--data-dir', dataDirs[1]],
  );
  expect(early.ionex.maps.at(-1).utcS).toBe(parseTime('2003-01-26T06:30'));
  expect(early.ionex.maps).toEqual(whole.ionex.maps.slice(0, 13));
  expect(whole.ionex.descriptions.join()).toMatch(/Cold start.* until 2003-01-26 06:00/);

  const file = join(scratch(), 'rays.csv');
  writeFileSync(
    file,
    csvOfRays(trueRaysAt(scenario, 36, 127, 600).filter(({ utcS }) => utcS <= early.ionex.maps.at(-1).utcS)),
  );
  const [all, withheld] = await Promise.all(
    dataDirs.map((dataDir) => ionogrid(['slant', file, '--data-dir', dataDir])),
  );
  expect(withheld.stderr).toMatch(/^\d{3} rays from the layered model/);
  expect(withheld.stdout).toEqual(all.stdout);
});

test('realtime carries biases over from the day before, and is surer for it', async () => {
  const { observationFiles, navigationFile } = await simulateObservations({
    out: scratch(),
    stations: 4,
    startGpsS: parseTime('2003-01-25T12:00'),
    hours: 14,
  });
  const ofDay = (day) => [...observationFiles.filter((path) => path.includes(`_2003${day}`)), navigationFile];
  const flags = ['--profile', 'realtime', '--data-dir', scratch(), '--no-layered'];
  await run(ofDay('025'), ...flags);
  const [warm, cold] = [await run(ofDay('026'), ...flags), await run(ofDay('026'), '--profile', 'realtime')];
  const sigmaAtOne = ({ ionex }) =>
    interpolate(ionex.grid, ionex.maps.find(({ utcS }) => utcS % 86_400 === 3600).rmsTecu, 36, 127.5);
  expect(sigmaAtOne(warm)).toBeLessThan(sigmaAtOne(cold));
  expect(warm.ionex.descriptions.join()).not.toMatch(/Cold/);
  expect(cold.ionex.descriptions.join()).toMatch(/Cold/);
});

test('a network on another continent does not touch the maps', async () => {
  const near = await simulateObservations({ out: scratch(), hours: 1 });
  const region = { southDeg: 40, northDeg: 55, westDeg: 0, eastDeg: 20 };
  const far = await simulateObservations({ out: scratch(), hours: 1, stations: 20, region });
  const inputs = [...near.observationFiles, near.navigationFile];
  const [alone, both] = [await run(inputs), await run([...inputs, ...far.observationFiles])];
  expect(both.stdout).toMatch(/and 8 more: in no map/);
  expect(both.ionex.maps).toEqual(alone.ionex.maps);
});
