import { simulateObservations } from '@ionogrid/simulation';
import { trueRaysAt } from '@ionogrid/simulation/test';
import { csvOfRays, describeWith, ionogrid, recordsOf, rms, scratchFolders, atFullAccuracy } from '@ionogrid/testing';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

atFullAccuracy();

const scratch = scratchFolders();
/** Among the Korean stations, 200 km beyond them, and 500 km beyond. */
const LEFT_OUT = [
  [35.7, 127.3],
  [37.5, 130.9],
  [31, 121.5],
];

describeWith(['time'], 'the layered model of long simulations', () => {
  test.each([
    ['a quiet day', false, 12],
    ['a storm', true, 8],
  ])(
    'through the varying layer on %s, slant TEC beats the map, and 90 to 99%% is within two sigma',
    async (name, storm, hours) => {
      const [folder, dataDir, file] = [scratch(), scratch(), join(scratch(), 'rays.csv')];
      const { scenario } = await simulateObservations({ out: folder, layer: 'varying', storm, hours });
      const rays = LEFT_OUT.flatMap(([latDeg, lonDeg]) => trueRaysAt(scenario, latDeg, lonDeg, 300));
      writeFileSync(file, csvOfRays(rays));
      const errorsWith = async (...flags) => {
        await ionogrid([
          'run',
          folder,
          '--out',
          scratch(),
          '--data-dir',
          dataDir,
          '--cadence',
          '30',
          '--no-pictures',
          ...flags,
        ]);
        return recordsOf((await ionogrid(['slant', file, '--data-dir', dataDir])).stdout).flatMap((row, index) =>
          row.stec_tecu === null
            ? []
            : { errorTecu: row.stec_tecu - rays[index].trueTecu, sigmaTecu: row.stec_sigma_tecu },
        );
      };
      const [layered, map] = [await errorsWith(), await errorsWith('--no-layered')];
      const [layeredTecu, mapTecu] = [layered, map].map((errors) => rms(errors.map(({ errorTecu }) => errorTecu)));
      const share =
        layered.filter(({ errorTecu, sigmaTecu }) => Math.abs(errorTecu) <= 2 * sigmaTecu).length / layered.length;
      process.stderr.write(
        `${name}: layered ${layeredTecu.toFixed(2)}, map ${mapTecu.toFixed(2)} TECU, ${(100 * share).toFixed(1)}% within two sigma\n`,
      );
      expect(layered.length).toBeGreaterThan(rays.length / 2);
      expect(layeredTecu).toBeLessThan(mapTecu);
      expect(share).toBeGreaterThanOrEqual(0.9);
      expect(share).toBeLessThanOrEqual(0.99);
    },
  );
});
