import {
  findProgram,
  freePort,
  query,
  ROOT,
  scratchFolders,
  shell,
  startIonogrid,
  startPostgres,
  startServe,
  until,
  withNewDatabases,
} from '@ionogrid/testing';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

withNewDatabases();
const scratch = scratchFolders();

test('serve --demo fills in a simulated past up to now, with a storm, and keeps out of a database in use', async () => {
  const port = `${await freePort()}`;
  const tutorial = readFileSync(join(ROOT, 'docs/operating/caster.md'), 'utf8').replaceAll('2101', port);
  const [start, rover] = tutorial.match(/(?<=```sh\n)[^`]+/g);
  const flags = start.trim().split(' ').slice(3);
  const postgres = await startPostgres();
  const env = { DATABASE_URL: postgres.url };
  const serve = await startServe(flags, { env });
  const get = async (path): Promise<any> => (await fetch(`${serve.address}/v1/${path}`)).json();
  try {
    const isAlive = async () => Date.now() - Date.parse((await get('maps/latest')).newestData) < 270_000;
    await until('a map of the present', isAlive, 300_000, 1000);
    expect(serve.output.stdout).toMatch(/simulated/);
    expect((await get('vtec?latitude=36&longitude=127&lead=0')).vtecTecu).toBeGreaterThan(60);
    expect((await get('disturbances')).disturbances[0]).toMatchObject({ region: 'simulated-korea' });
    const departure = async () => (await get('maps/latest')).layers.departureTecu;
    expect(Math.min(...(await until('a departure from yesterday', departure, 120_000, 1000)))).toBeGreaterThan(10);
    expect(serve.output.stdout).toContain(`ntrip://127.0.0.1:${port}/simulated-korea`);
    if (findProgram('str2str')) {
      const folder = scratch();
      const isCorrected = async () => (await get('caster')).rovers.corrected;
      await Promise.all([shell(rover, folder), until('a corrected rover', isCorrected, 60_000, 500)]);
      expect(readFileSync(join(folder, 'base.obs'), 'latin1')).toMatch(/^> .*\nG\d\d +2\d{7}\.\d{3}/m);
    }
    const logged = serve.output.stderr.length;
    expect((await serve.stop()).status).toBe(0);
    expect(serve.output.stderr.slice(logged)).not.toMatch(/"level":"(warn|error)"/);

    await query(postgres.url, "UPDATE ionogrid_internal.products SET region = 'korea'");
    expect(await startIonogrid(['serve', '--demo', '--port', '0'], { env }).ended).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/would mix simulated data/),
    });
  } finally {
    await serve.stop();
    await postgres.stop();
  }
}, 400_000);
