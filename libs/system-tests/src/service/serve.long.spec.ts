import { EmbeddedPostgres } from '@ionogrid/embedded-server';
import { floorTo, isoTime } from '@ionogrid/gnss';
import { simulateObservations } from '@ionogrid/simulation';
import { ionogrid, query, scratchFolders, startIonogrid, startServe, until, untilSettled } from '@ionogrid/testing';
import { copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';

const scratch = scratchFolders();
const DAY = ['--from', '2003-026', '--to', '2003-01-27'];
let cwd, serve, url, network;

const command = async (...args) => (await ionogrid(args, { cwd })).stdout;
const json = async (...args) => JSON.parse(await command(...args, '--json'));
const sql = (text) => query(`${url}?options=-csearch_path%3Dionogrid_internal`, text);
const maps = () => sql('SELECT product, epoch, revision, vtec_tecu FROM maps ORDER BY 1, 2, 3');
const models = () => sql('SELECT product, epoch, revision, digests FROM layered_models ORDER BY 1, 2, 3');
const deliver = (files) => files.forEach((file) => copyFileSync(file, join(cwd, 'incoming', basename(file))));
const configure = (edit) =>
  writeFileSync(join(cwd, 'ionogrid.yaml'), edit(readFileSync(join(cwd, 'ionogrid.yaml'), 'utf8')));

async function restart(whileStopped: any = () => undefined) {
  if (serve) expect((await serve.stop()).status).toBe(0);
  await whileStopped();
  serve = await startServe([], { cwd });
  url = EmbeddedPostgres.sharedUrl(join(cwd, 'ionogrid-data'));
}

beforeAll(async () => {
  cwd = scratch();
  mkdirSync(join(cwd, 'incoming'));
  network = await simulateObservations({ out: scratch(), stations: 4, hours: 4 });
  await command('init');
  configure((text) => text.replace(/cadence: \d+/g, 'cadence: 60').replace('# pictures: false', 'pictures: false'));
  await restart();
});
afterAll(() => serve.stop());

test('init does not overwrite, and serve names a mistake by its line and key', async () => {
  expect((await startIonogrid(['init'], { cwd }).ended).stderr).toMatch(/ionogrid\.yaml is already there/);
  writeFileSync(
    join(cwd, 'bad.yaml'),
    readFileSync(join(cwd, 'ionogrid.yaml'), 'utf8').replace('cadence: 60', 'cadence: 7'),
  );
  const { status, stderr } = await startIonogrid(['serve', '--config', 'bad.yaml'], { cwd }).ended;
  expect(stderr).toMatch(/bad\.yaml, line 12: regions\.korea\.profiles\.realtime\.cadence: .*does not divide the day/);
  expect(status).toBe(1);
});

test('observations wait for their orbits, visibly', async () => {
  deliver(network.observationFiles);
  await untilSettled(url, 4);
  const status = await json('status');
  expect(status.waitingForOrbits.map((wait) => wait.hours)).toEqual([4, 4, 4, 4]);
  expect(status.stations[0].lastObservation).toBe('2003-01-26T03:59:17Z');
  expect(status.maps.map((map) => map.epoch)).toEqual([null, null]);
});

test('a job that always fails is set aside, blocks nothing, and can be retried', async () => {
  // A file stands where the output folder should be.
  writeFileSync(join(cwd, 'maps'), '');
  deliver([network.navigationFile]);
  await untilSettled(url, 5);
  const status = await json('status');
  expect(status.waitingForOrbits).toEqual([]);
  expect(status.maps.map((map) => map.epoch)).toEqual(['2003-01-26T04:00:00Z', '2003-01-26T04:00:00Z']);
  expect(await command('status')).toMatch(/publish-day korea final 2003-01-26T00:00 +publisher +6 .*ENOTDIR/);
  expect(await (await fetch(`${serve.address}/metrics`)).text()).toMatch(
    /^ionogrid_failed_jobs\{stage="publisher"\} [1-9]/m,
  );

  expect(status.outputProblems[0].problem).toMatch(/^Cannot write .*korea.*Check the folder's rights/);
  expect(await (await fetch(`${serve.address}/metrics`)).text()).toMatch(
    /^ionogrid_output_failing\{region="korea",profile="final"\} 1/m,
  );

  rmSync(join(cwd, 'maps'));
  expect(await command('retry')).toMatch(/Queued \d failed jobs again/);
  await untilSettled(url, 5);
  expect(readdirSync(join(cwd, 'maps/korea'))).toContain('IOG0OPSFIN_20030260000_01D_01H_GIM.INX');
  expect((await json('status')).failedJobs).toEqual([]);
});

test('it is healthy and ready, and logs JSON', async () => {
  for (const path of ['healthz', 'readyz']) expect((await fetch(`${serve.address}/${path}`)).status).toBe(200);
  const levels = serve.output.stderr
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line).level);
  expect(levels).toEqual(expect.arrayContaining(['info', 'error']));
});

test('a replay with nothing changed changes nothing, and a dry run does nothing', async () => {
  const before = [await maps(), await models()];
  expect(before[1]).toHaveLength(before[0].length);
  expect((await json('replay', ...DAY, '--dry-run')).plan.jobs).toMatchObject({ collector: 1, leveler: 16 });
  expect(await json('replay', '--list')).toEqual({ replays: [] });
  expect(await json('replay', ...DAY, '--wait')).toMatchObject({ id: 1, state: 'done', jobsPending: 0 });
  expect([await maps(), await models()]).toEqual(before);
});

test('a replay survives a restart, applies new settings, and keeps the earlier revisions', async () => {
  const before = await maps();
  await restart(async () => {
    configure((text) =>
      text.replace('# exclude: [ABCD]', `exclude: [${basename(network.observationFiles[0]).slice(0, 4)}]`),
    );
    await command('replay', ...DAY, '--stage', 'grid-solver', '--profile', 'final');
    expect(await json('replay', ...DAY, '--stage', 'grid-solver', '--profile', 'realtime')).toMatchObject({
      id: 3,
      state: 'running',
    });
    expect(await json('replay', '--cancel', '3')).toMatchObject({ state: 'cancelled', jobsPending: 0 });
  });
  await untilSettled(url, 5);
  expect((await json('replay', '--list')).replays.map((replay) => replay.state)).toEqual(['cancelled', 'done', 'done']);
  expect(await maps()).toEqual(expect.arrayContaining(before));
  const used = await sql(`SELECT DISTINCT profile, jsonb_array_length(provenance->'stations') AS stations
    FROM maps JOIN products ON id = product WHERE is_current ORDER BY 1`);
  expect(used).toEqual([
    { profile: 'final', stations: 3 },
    { profile: 'realtime', stations: 4 },
  ]);
  const ofModels = 'SELECT DISTINCT profile, cardinality(stations) AS stations FROM ionogrid.layered_models';
  expect(await sql(`${ofModels} WHERE is_current ORDER BY 1`)).toEqual(used);
  expect(await sql(`${ofModels} WHERE NOT is_current`)).toContainEqual({ profile: 'final', stations: 4 });
});

test('a region can turn the layered model off, which a replay applies without touching a map', async () => {
  const modelOf = async (profile) =>
    (
      await sql(
        `SELECT model FROM ionogrid.slant_delay(36, 127, 0, 60, 1575.42e6, '2003-01-26T02:10Z', profile => '${profile}')`,
      )
    )[0].model;
  const before = await maps();
  expect(await modelOf('final')).toBe('layered');
  await restart(() => configure((text) => text.replace('# layered: false', 'layered: false')));
  await command('replay', ...DAY, '--stage', 'grid-solver', '--profile', 'final', '--wait');
  expect([await modelOf('final'), await modelOf('realtime'), await maps()]).toEqual(['map', 'layered', before]);
  configure((text) => text.replace('layered: false', ''));
});

test('retention drops old days only once it is configured, and a replay of them says so', async () => {
  const before = await maps();
  expect(await sql('SELECT FROM observations')).toHaveLength(16);
  await restart(() => configure((text) => text.replace('# observationDays', 'observationDays')));
  expect(await sql('SELECT FROM observations')).toEqual([]);
  expect(await maps()).toEqual(before);
  const { status, stderr } = await startIonogrid(['replay', ...DAY, '--stage', 'leveler'], { cwd }).ended;
  expect(stderr).toMatch(/nothing to replay\. Retention dropped the observations of .*2003-01-26/);
  expect(status).toBe(1);
});

test('realtime maps follow the clock with the stations that have reported, and final ones wait for the day', async () => {
  await restart(() => configure((text) => text.replace('cadence: 60', 'cadence: 1')));
  const nowS = floorTo(Date.now() / 1000, 60);
  const live = await simulateObservations({ out: scratch(), stations: 3, startGpsS: nowS - 1200, hours: 1 / 3 });
  deliver([...live.observationFiles, live.navigationFile]);
  const newest = async () => (await json('status')).maps.map((map) => map.epoch);
  await until('the map of this minute', async () => (await newest())[1] >= isoTime(nowS));
  const [final, realtime] = await newest();
  expect(Date.parse(realtime)).toBeLessThanOrEqual(Date.now());
  expect(final < isoTime(floorTo(nowS - 1800, 86_400))).toBe(true);
  expect((await json('status')).queues[3].scheduled).toBeGreaterThan(100);
});

test("old maps' layered models and levels go with them, and not with their observations", async () => {
  const count = async (table, column = 'epoch') =>
    (await sql(`SELECT FROM ${table} WHERE ${column} < '2004-01-01Z'`)).length;
  const counts = () =>
    Promise.all([
      ...['maps', 'map_levels', 'layered_models', 'layered_fields'].map((table) => count(table)),
      count('layered_bias_solutions', 'valid_from'),
    ]);
  expect(await count('layered_bias_windows', 'start')).toBe(0);
  expect(await counts()).not.toContain(0);
  await restart(() => configure((text) => text.replace('# mapDays: 3650', 'mapDays: 30')));
  expect(await counts()).toEqual([0, 0, 0, 0, 0]);
});
