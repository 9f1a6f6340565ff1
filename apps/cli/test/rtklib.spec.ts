import { distanceM, regionOf } from '@ionogrid/gnss';
import { simulateNetwork } from '@ionogrid/simulation';
import { describeWith, filesIn, ionogrid, scratchFolders } from '@ionogrid/testing';
import { execFileSync } from 'node:child_process';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const scratch = scratchFolders();

/** How far the mean single-frequency fix lies from the position in the file's header. */
function missM(observations, navigation, settings) {
  const options = join(scratch(), 'options.conf');
  writeFileSync(options, settings);
  const output = execFileSync('rnx2rtkp', ['-k', options, '-p', '0', '-e', observations, navigation], {
    stdio: 'pipe',
  });
  const fixes = String(output)
    .split('\n')
    .filter((line) => /^\d/.test(line))
    .map((line) => line.split(/\s+/).slice(2, 5));
  expect(fixes.length).toBeGreaterThan(300);
  const meanM = [0, 1, 2].map((axis) => fixes.reduce((sum, fix) => sum + Number(fix[axis]), 0) / fixes.length);
  const trueM = /(.*)APPROX POSITION XYZ/.exec(readFileSync(observations, 'latin1'))[1].trim().split(/\s+/).map(Number);
  return distanceM(meanM as any, trueM as any);
}

describeWith(['rtklib'], "RTKLIB applies our IONEX, and it removes most of the ionosphere's error", () => {
  test.each([
    ['north and east', regionOf(33, 38, 126, 129), 2, '20,50,110,145'],
    ['south and west', regionOf(-25, -20, -50, -45), 14, '-38,-8,-64,-31'],
  ])('%s', async (_, region, hour, mapped) => {
    const [folder, out] = [scratch(), scratch()];
    const startGpsS = Date.UTC(2003, 0, 26, hour) / 1000;
    const { observationFiles, navigationFile } = await simulateNetwork({
      out: folder,
      stations: 4,
      region,
      startGpsS,
      hours: 4,
    });
    await ionogrid([
      'run',
      folder,
      '--out',
      out,
      '--profile',
      'paper',
      `--region=${mapped}`,
      '--cadence',
      '30',
      '--no-pictures',
    ]);
    // RTKLIB knows an IONEX file by such a name.
    const ionex = join(out, 'maps.03i');
    copyFileSync(filesIn(out, '.INX')[0], ionex);
    const miss = (settings) => missM(observationFiles[0], navigationFile, `pos1-tropopt=saas\n${settings}\n`);
    const uncorrectedM = miss('pos1-ionoopt=off');
    expect(uncorrectedM).toBeGreaterThan(5);
    expect(miss(`pos1-ionoopt=ionex-tec\nfile-ionofile=${ionex}`)).toBeLessThan(uncorrectedM / 4);
  });
});
