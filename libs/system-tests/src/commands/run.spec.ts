import { ionexValueAt, readIonexFile } from '@ionogrid/formats';
import { overNodes, parseTime, regionOf } from '@ionogrid/gnss';
import { simulateNetwork, simulateObservations } from '@ionogrid/simulation';
import { filesIn, freePort, ionogrid, rms, scratchFolders, startIonogrid } from '@ionogrid/testing';
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { mapsIn } from '../helpers/maps';

const scratch = scratchFolders();
const NETWORK = {
  stations: 4,
  startGpsS: parseTime('2011-03-05T20:00'),
  hours: 8,
  region: regionOf(-22, -14, 175, -175),
};
const PAPER = ['--profile', 'paper', '--cadence', '60'];

describe('a network in the south that straddles 180° and midnight', () => {
  let network, out, result;
  beforeAll(async () => {
    const folder = scratch();
    network = await simulateNetwork({ ...NETWORK, out: folder });
    writeFileSync(join(folder, 'README.txt'), 'Downloaded on Monday.\n');
    writeFileSync(
      join(folder, 'bad00640.11o'),
      `${'     2.11           OBSERVATION DATA    G'.padEnd(60)}RINEX VERSION / TYPE\n`,
    );
    out = scratch();
    result = await ionogrid(['run', folder, '--out', out, ...PAPER], { env: { IONOGRID_THREADS: '2' } });
  });

  test('gives a file for each day, a picture for each map, and nothing else', () => {
    const pictures = ['05_20', '05_21', '05_22', '05_23', '06_00', '06_01', '06_02', '06_03', '06_04'];
    expect(readdirSync(out).sort()).toEqual([
      'IOG0OPSNRT_20110640000_01D_01H_GIM.INX',
      'IOG0OPSNRT_20110650000_01D_01H_GIM.INX',
      ...pictures.map((time) => `paper_2011-03-${time}00.png`),
    ]);
  });

  test('recovers the ionosphere above the stations', async () => {
    const [truth, ours] = await Promise.all([network.truthFile, filesIn(out, '.INX')[1]].map(readIonexFile));
    const at = (file, utcS) => [176, -176].map((lonDeg) => ionexValueAt(file, utcS, -18, lonDeg));
    const errors = ours.maps
      .slice(0, -1)
      .flatMap(({ utcS }) => at(ours, utcS).map((tecu, k) => tecu - at(truth, utcS)[k]));
    expect(rms(errors)).toBeLessThan(2.5);
    expect(ours.grid.columns).toBeLessThan(40);
    expect(ours.descriptions.join()).toMatch(/simulated/);
  });

  test('says what it did and what it skipped', () => {
    expect(result.stdout).toMatch(/^Stations +4 /m);
    expect(result.stdout).toMatch(/^Maps +9,/m);
    expect(result.stdout).toMatch(/bad00640\.11o.*header/);
    expect(result.stdout).toMatch(/README\.txt: passed over/);
  });

  test('makes the same maps from hourly files that come in three runs, with the orbits last', async () => {
    const { observationFiles, navigationFile } = await simulateObservations({
      ...NETWORK,
      out: scratch(),
      fileMinutes: 60,
    });
    const again = scratch();
    const flags = ['--out', again, '--data-dir', scratch(), '--no-pictures', ...PAPER];
    for (const files of [observationFiles.filter((_, k) => k % 3), observationFiles.filter((_, k) => k % 3 !== 1)]) {
      const { status, stderr } = await startIonogrid(['run', ...files, ...flags]).ended;
      expect(stderr).toMatch(/No orbits cover the observations\. Add .* 2011-03-05 to 2011-03-06/);
      expect(status).toBe(1);
    }
    await ionogrid(['run', navigationFile, ...flags]);
    expect(await mapsIn(again)).toEqual(await mapsIn(out));
  });
});

test('the nine Korean stations give back their ionosphere and biases, and no map where they were silent', async () => {
  const [folder, out] = [scratch(), scratch()];
  const { observationFiles, truthFile } = await simulateNetwork({ out: folder, fileMinutes: 240 });
  observationFiles.filter((path) => basename(path).includes('0261200_')).forEach((path) => rmSync(path));
  const { stdout } = await ionogrid([
    'run',
    folder,
    '--out',
    out,
    '--region=32,40,122,132',
    '--profile',
    'paper',
    '--no-pictures',
  ]);

  const [truth, ours] = await Promise.all([truthFile, ...filesIn(out)].map(readIonexFile));
  expect(ours.maps.map(({ utcS }) => (utcS - ours.maps[0].utcS) / 3600)).toEqual([
    0, 2, 4, 6, 8, 10, 12, 16, 18, 20, 22, 24,
  ]);
  expect(stdout).toMatch(/2003-01-26 14:00: no map/);
  const errors = ours.maps
    .slice(1, 6)
    .flatMap(({ utcS, vtecTecu }) => [
      ...overNodes(ours.grid, (lat, lon, node) => vtecTecu[node] - ionexValueAt(truth, utcS, lat, lon)),
    ]);
  expect(rms(errors)).toBeLessThan(1.5);
  const trueNs = new Map(truth.satelliteBiases.map((bias) => [bias.satellite, bias.biasNs]));
  const missesNs = ours.satelliteBiases.map((bias) => bias.biasNs - trueNs.get(bias.satellite));
  expect(rms(missesNs)).toBeLessThan(0.5);
  expect(ours.satelliteBiases.reduce((sum, bias) => sum + bias.biasNs, 0)).toBeCloseTo(0, 1);
});

describe('a run that cannot make a map says what to supply', () => {
  let network;
  beforeAll(async () => (network = await simulateObservations({ out: scratch(), stations: 1, hours: 1 })));

  test.each([
    ['orbits alone', () => [network.navigationFile], /No usable station\. Give RINEX observation files/],
    [
      'a far region',
      () => [...network.observationFiles, network.navigationFile, '--region=-50,-40,0,10'],
      /No map: .*--region/,
    ],
    [
      'another system for the paper',
      () => ['.', '--profile', 'paper', '--systems', 'GE'],
      /paper profile uses GPS only/,
    ],
    ['a missing path', () => ['nowhere'], /nowhere: no such file/],
    ['a region upside down', () => ['.', '--region=40,32,122,132'], /south below north/],
    ['a step that IONEX cannot hold', () => ['.', '--step', '0.25'], /multiple of 0\.1°/],
    ['a cadence that does not divide the day', () => ['.', '--cadence', '7'], /does not divide the day/],
  ])('%s', async (_, args, message) => {
    const out = scratch();
    const { status, stderr } = await startIonogrid(['run', ...args(), '--out', out]).ended;
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/^\s+at /m);
    expect(status).toBe(1);
    expect(readdirSync(out)).toEqual([]);
  });

  test('a database that does not answer, without its password', async () => {
    const env = { DATABASE_URL: `postgresql://user:hunter2@127.0.0.1:${await freePort()}/none` };
    const { status, stderr } = await startIonogrid(['run', network.navigationFile, '--out', scratch()], { env }).ended;
    expect(stderr).toMatch(/Cannot connect to PostgreSQL/);
    expect(stderr).not.toMatch(/hunter2/);
    expect(status).toBe(1);
  });
});
