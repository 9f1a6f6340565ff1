import { simulateObservations } from '@ionogrid/simulation';
import { outcomeOf, scratchFolders, startPostgres, startServe, untilCollected } from '@ionogrid/testing';
import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { dcbFile } from './dcb-file';

const scratch = scratchFolders();

test('maps that have outlived their observations are kept from a later DCB file and a late station', async () => {
  const [cwd, postgres] = [scratch(), await startPostgres()];
  const network = await simulateObservations({ out: scratch(), stations: 4, hours: 2 });
  const [late, ...early] = network.observationFiles;
  const deliver = (path) => copyFileSync(path, join(cwd, 'in', basename(path)));
  const settled = () =>
    untilCollected(postgres.url, join(cwd, 'in')).then(() => outcomeOf(postgres.url, join(cwd, 'maps')));
  const serveWith = (retention) => {
    const profiles = { realtime: { cadence: 60 }, final: { cadence: 60 } };
    const korea = { south: 32, north: 40, west: 122, east: 134, step: 4, out: 'maps', pictures: false, profiles };
    const sources = [{ type: 'folder', path: 'in', scanSeconds: 0.2, settleSeconds: 0.1 }];
    writeFileSync(join(cwd, 'ionogrid.yaml'), JSON.stringify({ regions: { korea }, sources, retention }));
    return startServe([], { cwd, env: { DATABASE_URL: postgres.url } });
  };
  mkdirSync(join(cwd, 'in'));
  [...early, network.navigationFile].forEach(deliver);
  let serve = await serveWith({});
  try {
    const { maps, files } = await settled();
    expect([maps.length, files.length]).toEqual([5, 3]);
    await serve.stop();
    serve = await serveWith({ observationDays: 90 });
    writeFileSync(
      join(cwd, 'in', 'next.dcb'),
      dcbFile(
        network.scenario.satellites.map(({ id }) => id),
        2003,
        2,
        9,
      ),
    );
    expect(await settled()).toMatchObject({ maps, files });
    [late, network.navigationFile].forEach(deliver);
    expect(await settled()).toMatchObject({ maps, files });
    expect(serve.output.stderr).toMatch(/too late/);
  } finally {
    await serve.stop().then(postgres.stop);
  }
});
