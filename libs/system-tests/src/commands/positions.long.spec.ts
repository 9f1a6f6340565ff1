import { ecefToGeodetic, geodeticToEcef } from '@ionogrid/gnss';
import { simulateObservations } from '@ionogrid/simulation';
import { ionogrid, scratchFolders } from '@ionogrid/testing';
import { readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { mapsIn } from '../helpers/maps';

const scratch = scratchFolders();
const POSITION = /^.*APPROX POSITION XYZ.*\n/m;
const positionLine = (xyz) =>
  `${xyz
    .map((m) => m.toFixed(4).padStart(14))
    .join('')
    .padEnd(60)}APPROX POSITION XYZ\n`;

test('missing, zero and wrong positions come from the configuration, or else from the pseudoranges', async () => {
  const folder = scratch();
  const { observationFiles } = await simulateObservations({ out: folder, stations: 4, hours: 3 });
  const run = async (...flags) => {
    const out = scratch();
    const { stdout } = await ionogrid([
      'run',
      folder,
      '--out',
      out,
      '--region=30,42,120,135',
      '--cadence',
      '60',
      '--no-pictures',
      '--no-layered',
      ...flags,
    ]);
    return { stdout, values: (await mapsIn(out)).flatMap((map) => [...map.vtecTecu]) };
  };
  const clean = await run();

  const ids = observationFiles.map((path) => basename(path).slice(0, 4));
  const site = ecefToGeodetic(
    POSITION.exec(readFileSync(observationFiles[3], 'latin1'))[0].trim().split(/\s+/, 3).map(Number) as any,
  );
  const elsewhere = positionLine(geodeticToEcef({ latDeg: 48, lonDeg: 11, heightM: 500 }));
  ['', positionLine([0, 0, 0]), elsewhere, ''].forEach((line, index) =>
    writeFileSync(observationFiles[index], readFileSync(observationFiles[index], 'latin1').replace(POSITION, line)),
  );
  const config = join(scratch(), 'ionogrid.yaml');
  writeFileSync(config, `stations:\n  ${ids[3]}: { latitude: ${site.latDeg}, longitude: ${site.lonDeg} }\n`);

  const mended = await run('--config', config);
  expect(clean.stdout).not.toMatch(/pseudoranges/);
  expect(mended.stdout).toMatch(
    new RegExp(`  ${ids.slice(0, 3).join(', ')}: position .* computed from the pseudoranges`),
  );
  expect(mended.values).toHaveLength(clean.values.length);
  expect(Math.max(...mended.values.map((tecu, node) => Math.abs(tecu - clean.values[node])))).toBeLessThan(0.15);
});
