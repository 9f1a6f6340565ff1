import { describeWith, ionogrid, realData, recordsOf, scratchFolders } from '@ionogrid/testing';

const scratch = scratchFolders();
const network = (name) => ['obs', 'nav'].map((folder) => realData('networks', name, folder));

async function eventsOf(paths) {
  const flags = ['--step', '2', '--cadence', '60', '--no-pictures', '--no-layered', '--out', scratch()];
  const { stdout } = await ionogrid(['run', ...paths, ...flags]);
  expect(stdout).toMatch(/^Maps +\d\d/m);
  // These stations are sound, so any repair or fault would be a false alarm.
  expect(stdout).toMatch(/^Warnings +none$/m);
  expect(stdout).not.toMatch(/set aside|do not fit|not follow|in motion/);
  return stdout.split('\n').filter((line) => /(minor|moderate|severe), /.test(line));
}

describeWith(['data'], 'disturbances in real data', () => {
  test('the Halloween storm of 2003 is an event at GARL', async () => {
    expect((await eventsOf(network('storm-2003-301'))).join()).toMatch(/, 2003-10-29 (19|2\d):/);
  });

  test("St Patrick's Day 2015 is an event in Poland", async () => {
    expect((await eventsOf(network('poland-2015-076'))).join()).toMatch(/, 2015-03-17 (1[5-9]|2\d):/);
  });

  test("BELE's scintillation after sunset is an event, for its ROTI", async () => {
    const files = ['crinex/BELE00BRA_R_20240100000_01D_30S_MO.crx.gz', 'nav3/BRDC00IGS_R_20240100000_01D_MN.rnx.gz'];
    const [first] = await eventsOf(files.map((file) => realData('formats', file)));
    expect(first).toMatch(/(moderate|severe), 2024-01-10 0[0-2]:.*: ROTI of/);
  });

  test('a quiet day in the Netherlands has none', async () => {
    expect(await eventsOf(network('netherlands-2021-001'))).toEqual([]);
  });

  test('detrended TEC shows the waves of the Tohoku earthquake, at 05:46 UTC', async () => {
    const rows = recordsOf((await ionogrid(['export', ...network('japan-2011-070'), '--station', '0214'])).stdout);
    const peakTecu = (from, to) => {
      const within = rows.filter(
        ({ time, detrended_tecu }) => detrended_tecu !== null && time.slice(11) >= from && time.slice(11) < to,
      );
      expect(within.length).toBeGreaterThan(100);
      return Math.max(...within.map((row) => Math.abs(row.detrended_tecu)));
    };
    expect(peakTecu('00:00', '05:46')).toBeLessThan(0.5);
    expect(peakTecu('06:00', '06:45')).toBeGreaterThan(1);
  });
});
