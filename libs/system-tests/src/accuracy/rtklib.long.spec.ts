import { regionOf } from '@ionogrid/gnss';
import { simulateObservations } from '@ionogrid/simulation';
import {
  describeWith,
  filesIn,
  ionogrid,
  meanMissM,
  realData,
  rms,
  rtklibErrorsM,
  scratchFolders,
} from '@ionogrid/testing';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';

const scratch = scratchFolders();

function errorsM(observations, navigation, settings) {
  const errors = rtklibErrorsM(scratch(), observations, navigation, settings);
  expect(errors.length).toBeGreaterThan(300);
  return errors;
}

describeWith(['rtklib'], "RTKLIB applies our IONEX, and it removes most of the ionosphere's error", () => {
  test.each([
    ['north and east', regionOf(33, 38, 126, 129), 2, '20,50,110,145'],
    ['south and west', regionOf(-25, -20, -50, -45), 14, '-38,-8,-64,-31'],
  ])('%s', async (_, region, hour, mapped) => {
    const [folder, out] = [scratch(), scratch()];
    const startGpsS = Date.UTC(2003, 0, 26, hour) / 1000;
    const { observationFiles, navigationFile } = await simulateObservations({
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
    const miss = (settings) => meanMissM(errorsM(observationFiles[0], navigationFile, settings));
    const uncorrectedM = miss('pos1-ionoopt=off');
    expect(uncorrectedM).toBeGreaterThan(5);
    expect(miss(`pos1-ionoopt=ionex-tec\nfile-ionofile=${ionex}`)).toBeLessThan(uncorrectedM / 4);
  });
});

describeWith(['rtklib', 'data'], 'single-frequency positioning at a left-out station', () => {
  test("our IONEX leaves under half of Klobuchar's error at CANG, under the equatorial anomaly", async () => {
    const [network, out] = [(path) => realData('networks/indonesia-2026-155', path), scratch()];
    const flags = ['--exclude', 'CANG', '--region=-22,18,82,132', '--step', '1', '--no-pictures', '--no-layered'];
    await ionogrid(['run', network('obs'), network('nav'), '--out', out, ...flags]);
    const ionex = join(out, 'maps.26i');
    copyFileSync(filesIn(out, '.INX')[0], ionex);
    const [observations, navigation] = ['obs/cang1550.26o', 'nav/cang1550.26n'].map((name) => {
      writeFileSync(join(out, name.slice(4)), gunzipSync(readFileSync(network(`${name}.gz`))));
      return join(out, name.slice(4));
    });
    const all = ['off', 'brdc', `ionex-tec\nfile-ionofile=${ionex}`].map((model) =>
      errorsM(observations, navigation, `pos1-ionoopt=${model}`),
    );
    const [noneM, klobucharM, oursM] = all.map((errors) => rms(errors.map((error) => Math.hypot(...error))));
    process.stderr.write(
      `CANG: RMS ${[noneM, klobucharM, oursM].map((m) => m.toFixed(2)).join(', ')} m; mean fix ${all.map((errors) => meanMissM(errors).toFixed(2)).join(', ')} m\n`,
    );
    expect(all[2].length).toBeGreaterThan(0.95 * all[0].length);
    expect(klobucharM).toBeLessThan(noneM / 2);
    expect(oursM).toBeLessThan(klobucharM / 2);
  });
});
