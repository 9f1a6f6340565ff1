import { simulateObservations, simulateStation } from '@ionogrid/simulation';
import { describeWith, filesIn, ionogrid, realData, rms, scratchFolders, startIonogrid } from '@ionogrid/testing';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const scratch = scratchFolders();
/** GPS time's lead over UTC in 2003. */
const LEAP_S = 13;

function rowsOf(csv: string): Record<string, string>[] {
  const [header, ...lines] = csv
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  return lines.map((cells) => Object.fromEntries(header.map((name, index) => [name, cells[index]])));
}

describe('a simulated station', () => {
  let folder, dataDir, scenario, rows;
  const exported = (...flags) => startIonogrid(['export', '--station', 's001', '--data-dir', dataDir, ...flags]).ended;
  beforeAll(async () => {
    [folder, dataDir] = [scratch(), scratch()];
    ({ scenario } = await simulateObservations({ out: folder, stations: 3, hours: 8, systems: ['G', 'R'] }));
    rows = rowsOf((await exported(folder)).stdout);
  });

  test('has its true slant TEC and angles, within the stated sigma', () => {
    const { epochs } = simulateStation(scenario, scenario.stations[0]);
    const truth = new Map(epochs.map(({ gpsS, samples }) => [(gpsS - LEAP_S) * 1000, samples]));
    const calibrated = rows.filter((row) => row.stec_tecu);
    expect(calibrated.length / rows.length).toBeGreaterThan(0.98);
    const pairs = calibrated.map((row) => [
      row,
      truth.get(Date.parse(row.time)).find((sample) => sample.satellite === row.satellite),
    ]);
    const errorsTecu = pairs.map(([row, sample]) => row.stec_tecu - sample.slantTecu);
    expect(new Set(calibrated.map((row) => row.signals))).toEqual(new Set(['C1W-C2W', 'C1P-C2P']));
    expect(rms(errorsTecu)).toBeLessThan(3);
    const ratio = rms(errorsTecu.map((errorTecu, index) => errorTecu / calibrated[index].stec_sigma_tecu));
    expect(ratio).toBeGreaterThan(0.3);
    expect(ratio).toBeLessThan(2);
    expect(rms(pairs.map(([row, sample]) => row.azimuth_deg - (sample.azimuthRad * 180) / Math.PI))).toBeLessThan(0.01);
    const overhead = calibrated.filter((row) => row.elevation_deg > 60);
    const verticalErrorsTecu = overhead.map(
      (row) =>
        row.vtec_tecu -
        scenario.vtecTecu(Date.parse(row.time) / 1000, +row.pierce_latitude_deg, +row.pierce_longitude_deg),
    );
    expect(rms(verticalErrorsTecu)).toBeLessThan(3);
    expect(rms(overhead.map((row) => +row.roti_tecu_per_min))).toBeLessThan(0.15);
  });

  test('gives the same rows for a part of the time, from the stored database', async () => {
    const out = join(scratch(), 'new', 'tec.csv');
    const { stderr } = await exported('--from', '2003-01-26T03:00', '--to', '2003-01-26T03:20', '--out', out);
    expect(stderr).toMatch(/biases of region export-\w+, final profile/);
    const expected = rows.filter(({ time }) => time >= '2003-01-26T03:00' && time < '2003-01-26T03:20');
    expect(rowsOf(readFileSync(out, 'utf8'))).toEqual(expected);
  });

  test('takes the latest product, and leaves values empty where that has no bias', async () => {
    await ionogrid(['run', folder, '--data-dir', dataDir, '--out', scratch(), '--profile', 'paper', '--no-pictures']);
    const { stdout, stderr } = await exported('--from', '2003-01-26T03:00', '--to', '2003-01-26T03:01');
    expect(stderr).toMatch(/region run-\w+, paper profile/);
    const kinds = rowsOf(stdout).map((row) => `${row.satellite[0]} ${!!row.stec_tecu} ${!!row.vtec_tecu}`);
    expect(new Set(kinds)).toEqual(new Set(['G true true', 'R false false']));
  });

  test.each([
    [['--station', 'ZIMM'], /No arcs of ZIMM.*S001, S002, S003/],
    [['--from', '2004-01-01'], /no samples between.*2003-01-26 00:00/],
    [['--profile', 'realtime'], /No stored product of that profile.*paper/],
    [['--from', '2003-01-26', '--to', '2003-01-26'], /later than --from/],
  ])('refuses %s', async (flags, message) => {
    expect(await exported(...flags)).toEqual({ status: 1, stdout: '', stderr: expect.stringMatching(message) });
  });
});

test('a folder without a database is refused, and not made', async () => {
  const dataDir = join(scratch(), 'typo');
  const { status, stderr } = await startIonogrid(['export', '--station', 'DELF', '--data-dir', dataDir]).ended;
  expect([status, existsSync(dataDir)]).toEqual([1, false]);
  expect(stderr).toMatch(/typo holds no database/);
});

describeWith(['data'], 'co-located receivers', () => {
  test('agree in calibrated slant TEC', async () => {
    const network = (...parts) => realData('networks', 'southamerica-2020-303', ...parts);
    const observations = filesIn(network('obs')).filter((file) => /ARE[GQ]|CHP[GI]/.test(file));
    const dataDir = scratch();
    const slantOf = async (station, ...paths) => {
      const { stdout } = await ionogrid(['export', ...paths, '--station', station, '--data-dir', dataDir]);
      const rows = rowsOf(stdout).filter((row) => row.stec_tecu && row.satellite[0] === 'G');
      return new Map(rows.map((row) => [row.time + row.satellite, Number(row.stec_tecu)]));
    };
    const pairs = [
      [await slantOf('AREG', ...observations, network('nav')), await slantOf('AREQ')],
      [await slantOf('CHPG'), await slantOf('CHPI')],
    ];
    for (const [one, other] of pairs) {
      const differencesTecu = [...one].flatMap(([key, tecu]) => (other.has(key) ? tecu - other.get(key) : []));
      expect(differencesTecu.length).toBeGreaterThan(15_000);
      process.stderr.write(`A co-located pair differs by ${rms(differencesTecu).toFixed(2)} TECU RMS.\n`);
      expect(rms(differencesTecu)).toBeLessThan(3);
    }
  });
});
