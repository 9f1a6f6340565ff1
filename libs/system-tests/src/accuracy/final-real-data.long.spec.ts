import { readIonexFile } from '@ionogrid/formats';
import { interpolate } from '@ionogrid/gnss';
import { describeWith, filesIn, ionogrid, realData, scratchFolders, atFullAccuracy } from '@ionogrid/testing';

atFullAccuracy();

const scratch = scratchFolders();

describeWith(['data'], 'the final profile', () => {
  test("beats CODE's map at a left-out European station", async () => {
    const [obs, nav, orbit, ionex] = ['obs', 'nav', 'orbit', 'ionex/codg3030.20i.Z'].map((path) =>
      realData('networks/europe-2020-303', path),
    );
    const flags = [
      '--leave-out',
      'BOR1',
      '--reference',
      ionex,
      '--step',
      '2',
      '--cadence',
      '30',
      '--json',
      '--out',
      scratch(),
    ];
    const { stdout } = await ionogrid(['validate', obs, nav, orbit, ...flags]);
    const [score] = JSON.parse(stdout).stations;
    expect(score.rmsTecu).toBeLessThan(0.79);
    expect(score.layeredRmsTecu).toBeLessThan(0.39);
    expect(score.klobucharRmsTecu).toBeGreaterThan(2 * score.referenceRmsTecu);
    expect(score.referenceRmsTecu).toBeCloseTo(0.82, 1);
  });

  test('gives one station a local map with a daily wave, and wide errors away from it', async () => {
    const out = scratch();
    await ionogrid([
      'run',
      realData('networks/korea-2022-032'),
      '--out',
      out,
      '--cadence',
      '120',
      '--no-pictures',
      '--no-layered',
    ]);
    const { grid, maps } = await readIonexFile(filesIn(out)[0]);
    const overhead = (values) => interpolate(grid, values, 36.78, 126.49);
    // 04:00 UTC is early afternoon in Korea, and 20:00 is before dawn.
    const [afternoon, night] = [maps[2], maps[10]];
    expect(overhead(afternoon.vtecTecu)).toBeGreaterThan(2 * overhead(night.vtecTecu));
    expect(overhead(afternoon.vtecTecu)).toBeLessThan(40);
    expect(overhead(night.vtecTecu)).toBeGreaterThan(2);
    expect(afternoon.rmsTecu[0]).toBeGreaterThan(1.5 * overhead(afternoon.rmsTecu));
  });
});
