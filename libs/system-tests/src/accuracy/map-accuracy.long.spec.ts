import { readIonexFile } from '@ionogrid/formats';
import { interpolate, overNodes } from '@ionogrid/gnss';
import { KOREAN_SITES, simulateNetwork, simulateObservations } from '@ionogrid/simulation';
import { describeWith, filesIn, rms, scratchFolders } from '@ionogrid/testing';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { mapsIn, runOverKorea } from '../helpers/maps';

const scratch = scratchFolders();
const run = (inputs, ...flags) => runOverKorea(scratch(), inputs, ...flags);

/** The nodes within 5° of a station, against the simulation's truth. */
function coveredNodes({ grid, maps }, scenario) {
  const nodes = [];
  for (const { utcS, vtecTecu, rmsTecu } of maps) {
    overNodes(grid, (lat, lon, node) => {
      if (!KOREAN_SITES.some((site) => Math.hypot(site.latDeg - lat, (site.lonDeg - lon) * 0.8) < 5)) return 0;
      return nodes.push({ errorTecu: vtecTecu[node] - scenario.vtecTecu(utcS, lat, lon), sigmaTecu: rmsTecu[node] });
    });
  }
  return nodes;
}

/** Rewrites the values of a simulated RINEX 3 file. `change` gets them in the file's order, and the epoch's number. */
function editObservations(path, change) {
  let epoch = -1;
  const lines = readFileSync(path, 'latin1').split('\n');
  const edited = lines.map((line) => {
    if (line.startsWith('>')) epoch++;
    if (epoch < 0 || !/^G\d\d/.test(line)) return line;
    const fields = line.slice(3).match(/.{1,16}/g);
    const values = change(
      fields.map((field) => Number(field.slice(0, 14))),
      epoch,
      line.slice(0, 3),
    );
    return values
      ? line.slice(0, 3) + fields.map((field, k) => values[k].toFixed(3).padStart(14) + field.slice(14)).join('')
      : line.slice(0, 3);
  });
  writeFileSync(path, edited.join('\n'));
}

describeWith(['time'], 'the maps of long simulations', () => {
  test.each([
    ['a quiet day', false, 2],
    ['a storm of over 100 TECU', true, 6],
  ])('on %s, 90 to 99%% of covered nodes lie within two sigma of the truth', async (name, storm, limitTecu) => {
    const { observationFiles, navigationFile, scenario } = await simulateObservations({
      out: scratch(),
      layer: 'thick',
      storm,
    });
    const { ionex } = await run([...observationFiles, navigationFile]);
    const nodes = coveredNodes(ionex, scenario);
    const share = nodes.filter((node) => Math.abs(node.errorTecu) <= 2 * node.sigmaTecu).length / nodes.length;
    const errorTecu = rms(nodes.map((node) => node.errorTecu));
    process.stderr.write(`${name}: RMS ${errorTecu.toFixed(2)} TECU, ${(100 * share).toFixed(1)}% within two sigma\n`);
    expect(share).toBeGreaterThanOrEqual(0.9);
    expect(share).toBeLessThanOrEqual(0.99);
    expect(errorTecu).toBeLessThan(limitTecu);
    expect(ionex.maps.some((map) => map.vtecTecu.some((tecu) => tecu > 100))).toBe(storm);
    for (const { rmsTecu } of ionex.maps)
      expect(rmsTecu[0]).toBeGreaterThan(1.5 * interpolate(ionex.grid, rmsTecu, 36, 127.5));
  });

  describe('against a clean run', () => {
    /** A copy of the clean run's files, to be spoilt. */
    const copy = () => {
      const folder = scratch();
      cpSync(cleanFolder, folder, { recursive: true });
      return { observationFiles: filesIn(folder, 'O.rnx'), navigationFile: filesIn(folder, 'N.rnx')[0] };
    };
    const differenceTecu = async (a, b) => {
      const [ours, theirs] = await Promise.all([a.out, b.out].map(mapsIn));
      const at = (map, site) => interpolate(a.ionex.grid, map.vtecTecu, site.latDeg, site.lonDeg);
      return rms(ours.flatMap((map, index) => KOREAN_SITES.map((site) => at(map, site) - at(theirs[index], site))));
    };
    let clean, cleanFolder;
    beforeAll(async () => {
      const { observationFiles, navigationFile } = await simulateObservations({
        out: (cleanFolder = scratch()),
        hours: 12,
      });
      clean = await run([...observationFiles, navigationFile]);
    });

    test.each([
      // The columns are code and phase on L1, then on L2. A metre is 9.5 TECU, and 0.244 m a cycle of L2.
      [
        'phase and code wander by 20 TECU',
        'phase TEC',
        ([c1, l1, c2, l2], epoch, satellite) => {
          const delayM = 2 * Math.sin(epoch / 40 + Number(satellite.slice(1)));
          return [
            c1 + 1.546 * delayM,
            l1 - (1.546 * delayM) / 0.19029,
            c2 + 2.546 * delayM,
            l2 - (2.546 * delayM) / 0.24421,
          ];
        },
      ],
      [
        'code bias jumps by 30 ns',
        'DCB stepped',
        ([c1, l1, c2, l2], epoch) => [c1, l1, c2 + (epoch < 720 ? 0 : 9), l2],
      ],
    ])('a station whose %s is reported, and does not spoil the map', async (_, reason, change) => {
      const { observationFiles, navigationFile } = copy();
      editObservations(
        observationFiles.find((path) => path.includes('DAEJ')),
        change,
      );
      const spoilt = await run([...observationFiles, navigationFile]);
      expect(spoilt.stdout).toMatch(new RegExp(`DAEJ.*${reason}`));
      expect(clean.stdout).toMatch(/^Suspect +none/m);
      expect(await differenceTecu(spoilt, clean)).toBeLessThan(0.4);
    });

    test('the datum holds when a station and the most biased satellite drop out', async () => {
      const { observationFiles, navigationFile } = copy();
      const before = new Map<string, number>(clean.ionex.satelliteBiases.map((bias) => [bias.satellite, bias.biasNs]));
      const [dropped] = [...before].reduce((a, b) => (Math.abs(b[1]) > Math.abs(a[1]) ? b : a));
      for (const path of observationFiles)
        editObservations(path, (values, _, satellite) => satellite !== dropped && values);
      const { ionex } = await run([...observationFiles, navigationFile], '--exclude', 'daej');
      const shiftsNs = ionex.satelliteBiases.map((bias) => bias.biasNs - before.get(bias.satellite));
      expect(shiftsNs).toHaveLength(before.size - 1);
      expect(Math.abs(shiftsNs.reduce((a, b) => a + b) / shiftsNs.length)).toBeLessThan(0.05);
    });
  });

  test('in a large network, stations that give no levels to the map still get their biases', async () => {
    const { observationFiles, navigationFile, truthFile } = await simulateNetwork({
      out: scratch(),
      // With a bias for each GLONASS channel, these have too many for all to be solved.
      stations: 40,
      systems: ['G', 'R'],
      hours: 4,
      layer: 'thick',
    });
    const [{ ionex }, truth] = [await run([...observationFiles, navigationFile]), await readIonexFile(truthFile)];
    const trueNs = new Map<string, number>(truth.stationBiases.map((bias) => [bias.station, bias.biasNs]));
    const missesNs = ionex.stationBiases
      .filter(({ system }) => system === 'G')
      .map((bias) => bias.biasNs - trueNs.get(bias.station));
    // The datum and the shell's error move all receivers alike.
    const sharedNs = missesNs.reduce((a, b) => a + b) / missesNs.length;
    expect(missesNs).toHaveLength(40);
    expect(Math.max(...missesNs.map((missNs) => Math.abs(missNs - sharedNs)))).toBeLessThan(0.7);
  });
});
