import { readFile } from '@ionogrid/formats';
import { distanceM, type Ecef, SYSTEMS } from '@ionogrid/gnss';
import { describeWith, rms, scratchFolders } from '@ionogrid/testing';
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { KOREAN_SITES, type NetworkOptions, NO_FLAWS, simulateNetwork, simulateStation } from './index';

const scratch = scratchFolders();
const simulate = (options: Partial<NetworkOptions> = {}) =>
  simulateNetwork({
    out: scratch(),
    systems: SYSTEMS,
    stations: [KOREAN_SITES[0]],
    startGpsS: Date.UTC(2024, 0, 6, 23, 30) / 1000,
    hours: 0.5,
    flaws: NO_FLAWS,
    ...options,
  });

async function readingsOf(file: string) {
  const readings = [];
  for await (const reading of readFile(file)) readings.push(reading);
  return readings;
}

const carriersMhz = (system: string, channel = 0) =>
  ({
    R: [1602 + 0.5625 * channel, 1246 + 0.4375 * channel],
    E: [1575.42, 1176.45],
    C: [1561.098, 1268.52],
  })[system] ?? [1575.42, 1227.6];

test("every system's codes read back as the true slant TEC less the biases", async () => {
  const { scenario, observationFiles, navigationFile } = await simulate();
  expect([observationFiles[0], navigationFile].map((file) => basename(file).slice(-6))).toEqual(['MO.rnx', 'MN.rnx']);
  const [station] = scenario.stations;
  const { samples } = simulateStation(scenario, station).epochs[0];
  const tracks = (await readingsOf(observationFiles[0])).flatMap((one) =>
    one.type === 'observations' ? one.block.tracks : [],
  );
  expect(new Set(samples.map(({ satellite }) => satellite[0]))).toEqual(new Set('GRECJ'));
  for (const sample of samples) {
    const satellite = scenario.satellites.find(({ id }) => id === sample.satellite)!;
    const track = tracks.find((one) => one.satellite === sample.satellite)!;
    const [firstMhz, secondMhz] = carriersMhz(satellite.system, track.channel);
    const biasM = 0.299792458 * (satellite.biasNs + station.biasNsFor(satellite));
    const metresPerTecu = 40.3e4 * (1 / secondMhz ** 2 - 1 / firstMhz ** 2);
    expect((track.code2M[0] - track.code1M[0] + biasM) / metresPerTecu).toBeCloseTo(sample.slantTecu, 1);
  }
  expect(new Set([-7, 0, 6].map((channel) => station.biasNsFor({ system: 'R', channel }))).size).toBe(3);
});

test('the broadcast group delays match the true biases', async () => {
  const { scenario, navigationFile } = await simulate();
  const records = (await readingsOf(navigationFile)).flatMap((one) =>
    one.type === 'ephemerides' ? one.ephemerides.filter((record) => record.kind === 'kepler') : [],
  );
  for (const [system, factor] of Object.entries({ G: -0.6469, E: -0.7933, C: 1, J: -0.6469 })) {
    const errorsNs = scenario.satellites
      .filter((satellite) => satellite.system === system)
      .map(({ id, biasNs }) => biasNs - factor * 1e9 * records.find((one) => one.satellite === id)!.groupDelayS!);
    expect(rms(errorsNs)).toBeLessThan(0.7);
  }
});

test('RINEX 2 is refused for other systems than GPS', async () => {
  await expect(simulate({ rinex: 2 })).rejects.toThrow(/GPS only/);
});

// With no ionosphere, a fix from one frequency also tests the group delays. GLONASS broadcasts none.
describeWith(['rtklib'], 'RTKLIB finds a station within a metre', () => {
  test.each([
    ['GLONASS', 4, 'dual-freq'],
    ['Galileo', 8, 'off'],
    ['BeiDou', 32, 'off'],
    ['GPS with QZSS', 1 + 16, 'dual-freq'],
  ])('from %s', async (_, mask, ionosphere) => {
    const { scenario, observationFiles, navigationFile } = await simulate({ ionosphere: () => 0 });
    const settings = join(scratch(), 'settings.conf');
    writeFileSync(settings, `pos1-ionoopt=${ionosphere}\npos1-tropopt=saas\npos1-elmask=10\npos1-navsys=${mask}\n`);
    const flags = ['-k', settings, '-p', '0', '-e', observationFiles[0], navigationFile];
    const missesM = String(execFileSync('rnx2rtkp', flags, { stdio: 'pipe' }))
      .split('\n')
      .filter((line) => /^\d/.test(line))
      .map((line) => distanceM(line.split(/\s+/).slice(2, 5).map(Number) as Ecef, scenario.stations[0].positionM));
    expect(missesM.length).toBeGreaterThan(55);
    expect(rms(missesM)).toBeLessThan(1);
  });
});
