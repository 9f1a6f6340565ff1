import { simulateObservations } from '@ionogrid/simulation';
import {
  query,
  scratchFolders,
  startPostgres,
  startServe,
  until,
  untilSettled,
  withNewDatabases,
} from '@ionogrid/testing';
import { copyFileSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';

withNewDatabases();

const scratch = scratchFolders();
const CONFIG = `
regions: { test: { south: 32, north: 40, west: 122, east: 132, step: 2, layered: false, profiles: { final: { cadence: 60 } } } }
sources: [{ type: folder, path: incoming }]
`;

test('with the queues in PostgreSQL, a restart of it in mid-run changes no map', async () => {
  const network = await simulateObservations({ out: scratch(), stations: 3, hours: 4, fileMinutes: 60 });
  const files = [...network.observationFiles, network.navigationFile];
  const [cwd, postgresDir] = [scratch(), scratch()];
  writeFileSync(join(cwd, 'ionogrid.yaml'), CONFIG);
  let postgres = await startPostgres(postgresDir);
  const serve = await startServe([], { cwd, env: { DATABASE_URL: postgres.url } });
  const sql = (text) => query(`${postgres.url}?options=-csearch_path%3Dionogrid_internal`, text);

  async function mapsAfter(round, disturb?) {
    mkdirSync(join(cwd, 'incoming', round), { recursive: true });
    files.forEach((file) => copyFileSync(file, join(cwd, 'incoming', round, basename(file))));
    await disturb?.();
    await untilSettled(postgres.url, files.length);
    return sql('SELECT epoch, vtec_tecu, sigma_tecu FROM maps WHERE is_current ORDER BY 1');
  }

  try {
    const undisturbed = await mapsAfter('calm');
    expect(undisturbed).toHaveLength(5);
    rmSync(join(cwd, 'incoming', 'calm'), { recursive: true });
    await sql('TRUNCATE sources, observations, ephemerides, skies, arcs, pierce_points, bias_solutions, maps CASCADE');
    const disturbed = await mapsAfter('disturbed', async () => {
      await until('mid-run', async () => (await sql(`SELECT FROM work WHERE stage = 'leveler'`)).length);
      await postgres.stop();
      postgres = await startPostgres(postgresDir);
    });
    expect(disturbed).toEqual(undisturbed);
    expect(serve.child.exitCode ?? serve.child.signalCode).toBeNull();
  } finally {
    serve.child.kill('SIGKILL');
    await postgres.stop();
  }
});
