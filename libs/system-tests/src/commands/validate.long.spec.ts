import { simulateNetwork } from '@ionogrid/simulation';
import { describeWith, filesIn, ionogrid, realData, scratchFolders, atFullAccuracy } from '@ionogrid/testing';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

atFullAccuracy();

const scratch = scratchFolders();

test('the true ionosphere scores near zero at each left-out station, and our maps a little worse', async () => {
  const [folder, out] = [scratch(), scratch()];
  const { truthFile } = await simulateNetwork({ out: folder, stations: 3, hours: 3, flaws: { slipsPerHour: 0 } });
  const flags = ['--profile', 'paper', '--cadence', '30', '--reference', truthFile];
  const { stdout } = await ionogrid(['validate', folder, '--out', out, ...flags]);
  expect(readdirSync(out)).toEqual(['dstec.csv', 'dstec.png']);
  const [header, ...rows] = readFileSync(join(out, 'dstec.csv'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  expect(header.slice(0, 5)).toEqual(['station', 'samples', 'coverage', 'rms_tecu', 'reference_rms_tecu']);
  expect(rows.map(([station]) => station)).toEqual(['S001', 'S002', 'S003', 'overall']);
  for (const row of rows) {
    const [, , coverage, oursTecu, truthTecu] = row.map(Number);
    expect(coverage).toBeGreaterThan(0.7);
    expect(truthTecu).toBeLessThan(0.15);
    expect(oursTecu).toBeGreaterThan(2 * truthTecu);
    expect(oursTecu).toBeLessThan(3);
    expect(stdout).toMatch(new RegExp(`^${row.map((cell) => cell || '-').join(' +')}$`, 'm'));
  }
});

describeWith(['data'], 'validate on a real network', () => {
  // The expected scores are an independent program's, on arcs that it cut itself.
  test("gives CODE's map its known score at BOR1 and BRUX", async () => {
    const network = (...parts) => realData('networks', 'europe-2020-303', ...parts);
    const observations = filesIn(network('obs')).filter((file) => /BOR1|BRUX/i.test(file));
    const flags = ['--profile', 'paper', '--step', '2', '--reference', filesIn(network('ionex'))[0], '--json'];
    const { stdout } = await ionogrid(['validate', ...observations, network('nav'), '--out', scratch(), ...flags]);
    const [bor1, brux] = JSON.parse(stdout).stations;
    expect(Math.abs(bor1.referenceRmsTecu - 0.82)).toBeLessThan(0.015);
    expect(Math.abs(brux.referenceRmsTecu - 0.883)).toBeLessThan(0.015);
  });
});
