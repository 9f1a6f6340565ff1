import { ionexValueAt, readIonexFile } from '@ionogrid/formats';
import { simulateObservations } from '@ionogrid/simulation';
import { describeWith, filesIn, ionogrid, realData, rms, scratchFolders } from '@ionogrid/testing';

const scratch = scratchFolders();
const network = (...parts) => realData('networks', ...parts);

function differences(ours, reference, points) {
  return ours.maps.flatMap(({ utcS }) =>
    points.map(([lat, lon]) => ionexValueAt(ours, utcS, lat, lon) - ionexValueAt(reference, utcS, lat, lon)),
  );
}

describeWith(['data'], 'the paper profile', () => {
  test("on Europe's real network, stays within 1.5 TECU of CODE above the stations", async () => {
    const out = scratch();
    const inputs = ['obs', 'nav', 'orbit'].map((folder) => network('europe-2020-303', folder));
    await ionogrid([
      'run',
      ...inputs,
      '--out',
      out,
      '--profile',
      'paper',
      '--region=28,64,-22,48',
      '--step',
      '2',
      '--no-pictures',
    ]);
    const ours = await readIonexFile(filesIn(out, '.INX')[0]);
    const code = await readIonexFile(network('europe-2020-303/ionex/codg3030.20i.Z'));
    // prettier-ignore
    const stations = [[41.9, 8.8], [39.8, 32.8], [52.5, 21], [52.3, 17.1], [48.4, -4.5], [50.8, 4.4], [44.5, 26.1], [40.5, -4.4]];
    expect(ours.maps).toHaveLength(13);
    expect(rms(differences(ours, code, stations))).toBeLessThan(1.5);
  });

  test("simulated through the real sky of 2003, recovers CODE's map within 2 TECU at 35°N and 37°N", async () => {
    const [folder, out] = [scratch(), scratch()];
    const [ionosphere, orbits] = ['ionex/codg1030.03i.gz', 'nav/brdc1030.03n.gz'].map((file) =>
      network('sky-2003-103', file),
    );
    await simulateObservations({ out: folder, ionosphere, orbits });
    await ionogrid(['run', folder, '--out', out, '--profile', 'paper', '--region=32,40,122,132', '--no-pictures']);
    const [ours, code] = await Promise.all([filesIn(out, '.INX')[0], ionosphere].map(readIonexFile));
    for (const lat of [35, 37]) {
      const row = Array.from({ length: 11 }, (_, column) => [lat, 122 + column]);
      expect(rms(differences(ours, code, row))).toBeLessThan(2);
    }
  });
});
