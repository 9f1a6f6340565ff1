import { VERSION } from '@ionogrid/common';
import { writeNavigation } from '@ionogrid/formats';
import { STAGES } from '@ionogrid/pipeline';
import { rtcmEpochs, simulateObservations } from '@ionogrid/simulation';
import {
  Caster,
  describeWith,
  editRinex,
  freePort,
  ionogrid,
  launch,
  outcomeOf,
  query,
  scratchFolders,
  startIonogrid,
  startPostgres,
  startRedis,
  startServe,
  startService,
  STORED_DATA,
  until,
  untilCollected,
} from '@ionogrid/testing';
import fc from 'fast-check';
import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { mapsIn } from '../helpers/maps';

/* The five services as separate processes. What an operator has put right must equal a fresh run on what is left. */

const TOKEN = 'a long secret';
const DAYS = ['--from', '2003-025', '--to', '2003-028'];
const USUAL = { step: 4, pictures: false, profiles: { realtime: { cadence: 60 }, final: { cadence: 60 } } };
const scratch = scratchFolders();

/** Writes a configuration into a folder, for its `in` and `maps`. */
function configure(folder, settings) {
  const regions = { korea: { south: 32, north: 40, west: 122, east: 134, out: 'maps', ...settings } };
  const sources = [{ type: 'folder', path: 'in', scanSeconds: 0.2, settleSeconds: 0.1 }];
  mkdirSync(join(folder, 'in'), { recursive: true });
  writeFileSync(join(folder, 'ionogrid.yaml'), JSON.stringify({ regions, sources }));
}

describeWith(['redis'], 'an operator', () => {
  let postgres,
    redis,
    env,
    cwd,
    network,
    files,
    clean,
    address,
    databases = 0;
  const bad: Record<string, string> = {};
  const services = new Map<string, any>();
  const sql = (text) => query(`${postgres.url}?options=-csearch_path%3Dionogrid_internal`, text);
  const command = (...args) => ionogrid(args, { cwd, env });
  const json = async (...args) => JSON.parse((await command(...args, '--json')).stdout);
  const http = async (method, path, body?): Promise<any> => {
    const headers = { Authorization: `Bearer ${TOKEN}`, 'Content-Type': 'application/json' };
    return (await fetch(`${address}/v1/${path}`, { method, headers, body: body && JSON.stringify(body) })).json();
  };
  const hourOf = (station, hour) => files.find((path) => path.includes(station) && path.includes(`0260${hour}00`));
  const deliver = (path, name = basename(path)) => copyFileSync(path, join(cwd, 'in', name));
  const settled = () =>
    untilCollected(postgres.url, join(cwd, 'in')).then(() => outcomeOf(postgres.url, join(cwd, 'maps')));
  const start = async (stage) =>
    services.set(
      stage,
      await startService(stage, {
        ...env,
        ...(stage === 'collector' && { IONOGRID_CONFIG: join(cwd, 'ionogrid.yaml') }),
      }),
    );
  const kill = (stage, signal = 'SIGKILL') => (services.get(stage).child.kill(signal), services.get(stage).ended);

  async function reconfigure(settings) {
    configure(cwd, settings);
    await kill('collector', 'SIGTERM');
    await start('collector');
  }

  async function freshRun(paths, settings = USUAL) {
    const [folder, url] = [scratch(), postgres.url.replace(/\w+$/, `fresh${++databases}`)];
    await sql(`CREATE DATABASE fresh${databases}`);
    configure(folder, settings);
    for (const path of paths) copyFileSync(path, join(folder, 'in', basename(path)));
    const serve = await startServe([], { cwd: folder, env: { DATABASE_URL: url } });
    await untilCollected(url, join(folder, 'in')).finally(serve.stop);
    return outcomeOf(url, join(folder, 'maps'));
  }

  function makeBadFiles(folder) {
    // A copy whose TEC wanders by 10 TECU. It wins the overlap, as the original lacks its last epoch.
    const copy = editRinex(hourOf('S002', 1));
    copy.epochs.forEach(({ rows }, epoch) => {
      const delayM = Math.sin(epoch / 30);
      for (const row of rows)
        row.values = row.values.map(
          (value, at) => value + delayM * [1.546, -1.546 / 0.19029, 2.546, -2.546 / 0.24421][at],
        );
    });
    copy.write((bad.observations = join(folder, 'copy.rnx')));
    const original = editRinex(hourOf('S002', 1));
    original.epochs.pop();
    original.write();
    // Some satellites are 50 km ahead on their orbits.
    const orbits = network.scenario.orbits
      .filter(({ satellite }) => satellite.endsWith('3'))
      .map((orbit) => ({ ...orbit, m0Rad: orbit.m0Rad + 0.002 }));
    writeFileSync(
      (bad.orbits = join(folder, 'orbits.rnx')),
      writeNavigation({ version: 3, program: 'test', createdUtcS: 0, comments: [] }, orbits),
    );
    const rows = network.scenario.satellites.map(
      ({ id }, at) => id.padEnd(26) + (at % 2 ? '9.000' : '-9.000').padStart(9) + '0.010'.padStart(12),
    );
    const head = [
      "TEST'S MONTHLY GPS P1-P2 DCB SOLUTION, YEAR 2003, MONTH 01",
      '-'.repeat(80),
      'DIFFERENTIAL (P1-P2) CODE BIASES FOR SATELLITES:',
      '***   ****',
    ];
    writeFileSync((bad.biases = join(folder, 'biases.dcb')), `${[...head, ...rows].join('\n')}\n`);
  }

  beforeAll(async () => {
    cwd = scratch();
    network = await simulateObservations({ out: scratch(), stations: 3, hours: 3, fileMinutes: 60 });
    files = [...network.observationFiles, network.navigationFile];
    makeBadFiles(scratch());
    configure(cwd, USUAL);
    [postgres, redis] = await Promise.all([startPostgres(), startRedis()]);
    const port = await freePort();
    env = { DATABASE_URL: postgres.url, REDIS_URL: redis.url };
    services.set('publisher', await startService('publisher', { ...env, PORT: port, IONOGRID_OPERATOR_TOKEN: TOKEN }));
    address = `http://127.0.0.1:${port}`;
    await Promise.all(STAGES.slice(0, -1).map(start));
    files.forEach((path) => deliver(path));
    clean = await settled();
    expect(clean.maps).toHaveLength(3 + 4);
  });

  afterAll(async () => {
    await Promise.all([...services.keys()].map((stage) => kill(stage)));
    await Promise.all([postgres?.stop(), redis?.stop()]);
  });

  describe('with a corrupt copy of a file under a second name', () => {
    let spoilt;
    beforeAll(async () => {
      deliver(bad.observations);
      spoilt = await settled();
    });

    test('is told that the two disagree, and can ask what fed what', async () => {
      expect(spoilt.maps).not.toEqual(clean.maps);
      const checked = await startIonogrid(['status', '--check'], { cwd, env }).ended;
      expect([checked.status, checked.stdout]).toEqual([2, expect.stringContaining('Sources overlap and disagree.')]);
      expect(checked.stdout).toMatch(
        /S002\w+\.rnx and in\/copy\.rnx overlap, and differ in [\d,]+ samples of S002 from 2003-01-26 01:00/,
      );
      const { maps } = await json('trace', 'in/copy.rnx', '--profile', 'realtime');
      expect(maps.map(({ epoch }) => epoch.slice(11, 16))).toEqual(['02:00', '03:00']);
      const { sources } = await http('GET', 'trace?map=2003-01-26T01:00Z&profile=realtime');
      expect(sources.map(({ location }) => basename(location)).sort()).toEqual(
        [network.navigationFile, ...['S001', 'S002', 'S003'].map((id) => hourOf(id, 0))]
          .map((path) => basename(path))
          .sort(),
      );
      expect((await command('trace', '--map', '2003-01-26T02:00Z')).stdout).toMatch(
        /observations +S002 +window +.*copy\.rnx/,
      );
    });

    test('can try a withdrawal without effect, and is refused one with no reason or no such file', async () => {
      const { plan } = await json('withdraw', 'copy.rnx', '--dry-run');
      expect(plan).toMatchObject({
        stationHours: 1,
        maps: [
          { profile: 'final', count: 4 },
          { profile: 'realtime', count: 2 },
        ],
      });
      expect((await http('POST', 'withdrawals', { file: 'copy.rnx' })).detail).toMatch(/Say why/);
      expect((await http('POST', 'withdrawals', { file: 'none.rnx', reason: 'x' })).detail).toMatch(
        /No file none\.rnx has been read/,
      );
      expect((await fetch(`${address}/v1/withdrawals`)).status).toBe(401);
      expect([await http('GET', 'withdrawals'), await settled()]).toEqual([{ withdrawals: [] }, spoilt]);
    });

    /** The solver dies with a map half saved. */
    async function withKillInTheMiddle(act) {
      await sql(`CREATE FUNCTION stall() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(60); RETURN NULL; END';
        CREATE TRIGGER stall AFTER INSERT ON maps EXECUTE FUNCTION stall()`);
      await act();
      const stalled = `FROM pg_stat_activity WHERE wait_event = 'PgSleep'`;
      await until('a map to be under way', async () => (await sql(`SELECT ${stalled}`)).length);
      await kill('grid-solver');
      await sql(`SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE state = 'active' AND query LIKE '%INSERT INTO maps%' AND pid <> pg_backend_pid();
        DROP FUNCTION stall CASCADE`);
      await start('grid-solver');
    }

    test('gets the maps and files of a run that never had it, through a kill -9', async () => {
      await withKillInTheMiddle(() => command('withdraw', 'in/copy.rnx', '--reason', 'a corrupt copy'));
      expect(await settled()).toEqual(clean);
      expect((await command('withdraw', '--list')).stdout).toMatch(/1 +withdrawn .*copy\.rnx +a corrupt copy/);
      expect(await http('GET', 'status')).toMatchObject({ disagreements: [], withdrawals: [{ id: 1 }] });
    });

    test('does not get it back from the folder, under any name or packing, nor from a replay', async () => {
      deliver(bad.observations);
      writeFileSync(join(cwd, 'in', 'third.gz'), gzipSync(readFileSync(bad.observations)));
      await settled();
      await http('POST', 'replays', { from: '2003-026', to: '2003-027' });
      expect(await settled()).toEqual(clean);
      expect((await http('GET', 'withdrawals/1')).files.map((path) => basename(path))).toEqual([
        'copy.rnx',
        'third.gz',
      ]);
    });

    test('gets the first maps back by undoing it, through a kill -9', async () => {
      await withKillInTheMiddle(() => http('DELETE', 'withdrawals/1'));
      expect(await settled()).toEqual(spoilt);
      expect((await http('GET', 'withdrawals/1')).state).toBe('undone');
      await http('POST', 'withdrawals', { file: 'third.gz', reason: 'again' });
      expect(await settled()).toEqual(clean);
    });
  });

  test.each(['orbits', 'biases'])('withdraws a file of wrong %s', async (kind) => {
    deliver(bad[kind]);
    expect((await settled()).maps).not.toEqual(clean.maps);
    expect((await http('GET', 'status')).disagreements.map(({ subject }) => subject)).toEqual(
      kind === 'orbits' ? [kind] : [],
    );
    const { plan } = await http('POST', 'withdrawals', { file: basename(bad[kind]), reason: 'wrong' });
    expect(plan.maps.map(({ count }) => count)).toEqual([4, 3]);
    expect(await settled()).toEqual(clean);
  });

  test('sees the services, and a stage that has none; and a replay says so, and that its settings are not in force', async () => {
    const { services: running, stagesWithoutService } = await http('GET', 'status');
    expect([stagesWithoutService, running.map(({ stages, version }) => `${stages} ${version}`)]).toEqual([
      [],
      expect.arrayContaining(STAGES.map((stage) => `${stage} ${VERSION}`)),
    ]);
    await kill('leveler', 'SIGTERM');
    const anyones = await fetch(`${address}/v1/status?check=true`);
    const text = await anyones.text();
    expect([anyones.status, JSON.parse(text).stagesWithoutService, text.includes(cwd)]).toEqual([
      503,
      ['leveler'],
      false,
    ]);
    configure(cwd, { ...USUAL, step: 2 });
    const { stderr } = await command('replay', ...DAYS, '--dry-run');
    expect(stderr).toMatch(/not the one in force: they differ in regions\.korea.*\nNo service is running for leveler/);
    await start('leveler');
  });

  test('after other settings and a replay, has what a fresh run would, with the old revisions and any files of their own', async () => {
    const replayWith = (settings) =>
      reconfigure(settings).then(() => command('replay', ...DAYS, '--stage', 'grid-solver', '--wait'));
    await replayWith({ ...USUAL, pictures: true, profiles: { realtime: { cadence: 60 }, final: { cadence: 30 } } });
    const own = ['final_2003-01-26_0030.png', 'notes.txt'].map((name) => join(cwd, 'maps', name));
    expect(existsSync(own[0])).toBe(true);
    for (const path of own) writeFileSync(path, 'mine');

    const settings = { step: 2, exclude: ['S003'], pictures: true, profiles: { final: { cadence: 60 } } };
    expect((await replayWith(settings)).stderr).toMatch(/maps of korea realtime will be withdrawn/);
    for (const path of own) rmSync(path);
    expect(await settled()).toEqual(await freshRun(files, settings as any));
    expect((await http('GET', 'maps/korea/final/2003-01-26T00:30Z?revision=1')).grid.stepDeg).toBe(4);
    expect((await http('GET', 'status')).excludedStations).toEqual([{ station: 'S003', region: 'korea' }]);
  });

  test.each([1, 2])(
    'ends equal to a fresh run after random deliveries, withdrawals, settings and replays: seed %i',
    async (seed) => {
      const acts = ['deliver', 'deliver', 'withdraw', 'withdraw', 'range', 'undo', 'settings', 'replay'] as const;
      const steps = fc.sample(
        fc.tuple(
          fc.constantFrom(...acts),
          fc.nat(999).filter((n) => n > 9),
          fc.boolean(),
        ),
        { seed, numRuns: 12 },
      );
      const waiting = [...files, ...Object.values(bad)];
      const delivered = [];
      /** For each withdrawal in force, the file that it stands for. */
      const withdrawn = new Map<number, string>();
      let settings = USUAL;
      rmSync(join(cwd, 'in'), { recursive: true });
      rmSync(join(cwd, 'maps'), { recursive: true });
      await sql(`TRUNCATE ${STORED_DATA}, withdrawals, published_biases, stations CASCADE`);
      await reconfigure(settings);
      const deliverSome = (n, count) =>
        waiting.splice(n % waiting.length, count).forEach((path) => (deliver(path), delivered.push(path)));
      deliverSome(0, 5);
      for (const [act, n, waits] of steps) {
        if (waits || act === 'withdraw' || act === 'range') await settled();
        const [path, id] = [delivered[n % delivered.length], [...withdrawn.keys()][n % withdrawn.size]];
        const withdraw = async (file, body) =>
          withdrawn.set((await http('POST', 'withdrawals', { ...body, reason: 'chance' })).id, file);
        if (act === 'deliver') deliverSome(n, 4);
        if (act === 'withdraw' && ![...withdrawn.values()].includes(path))
          await withdraw(path, { file: basename(path) });
        if (act === 'range')
          await withdraw(hourOf('S001', n % 3), {
            station: 'S001',
            from: `2003-01-26T0${n % 3}:00Z`,
            to: `2003-01-26T0${(n % 3) + 1}:00Z`,
          });
        if (act === 'undo' && withdrawn.delete(id)) await http('DELETE', `withdrawals/${id}`);
        if (act === 'replay')
          await http('POST', 'replays', { from: '2003-01-26T01:00Z', to: '2003-027', stage: STAGES[n % 5] });
        if (act === 'settings') {
          const profiles = { realtime: { cadence: [30, 60][n % 2] }, final: { cadence: [45, 60, 120][n % 3] } };
          await reconfigure(
            (settings = { ...USUAL, step: [2, 4][(n >> 1) % 2], profiles, ...(n % 5 < 2 && { exclude: ['S002'] }) }),
          );
          await http('POST', 'replays', { from: '2003-025', to: '2003-028', stage: 'grid-solver' });
        }
      }
      deliverSome(0, waiting.length);
      const fresh = await freshRun(
        delivered.filter((path) => ![...withdrawn.values()].includes(path)),
        settings,
      );
      expect([fresh.maps.length > 0, withdrawn.size > 0, withdrawn.has(undefined)]).toEqual([true, true, false]);
      expect(await settled()).toEqual(fresh);
    },
  );

  test('has a stream taken over when its collector is killed', async () => {
    const caster = await Caster.start({ mountpoints: ['S009'] });
    const config = join(scratch(), 'ionogrid.yaml');
    writeFileSync(
      config,
      JSON.stringify({ sources: [{ type: 'stream', station: 'S009', url: caster.url('S009'), date: '2003-026' }] }),
    );
    const frames = [...rtcmEpochs(network.scenario, network.scenario.stations[0])].map((epoch) => epoch.frames);
    const storedHours = async () => (await sql(`SELECT DISTINCT slot FROM observations WHERE station = 'S009'`)).length;
    await kill('collector');
    for (const name of ['collector', 'second']) {
      services.set(name, await startService('collector', { ...env, IONOGRID_CONFIG: config }));
      await until('the stream to be held', () => caster.clientCount() === 1);
    }
    caster.send('S009', Buffer.concat(frames.slice(0, 100)));
    await until('the first hour', async () => (await storedHours()) === 1);
    const [{ collector }] = (await http('GET', 'status')).streams;
    await kill([...services.keys()].find((name) => collector.includes(`:${services.get(name).child.pid}:`)));
    await until('the other to connect', () => caster.requests.length === 2 && caster.clientCount() === 1, 30_000);
    caster.send('S009', Buffer.concat(frames.slice(130, 200)));
    await until('the second hour', async () => (await storedHours()) === 2);
    await until('the metric', async () =>
      /^ionogrid_stream_up\{.*station="S009"\} 1/m.test(await (await fetch(`${address}/metrics`)).text()),
    );
    await caster.stop();
  });
});

test.each(STAGES)('the %s answers --help', async (stage) => {
  const { status, stdout } = await launch(`dist/${stage}/main.js`, ['--help']).ended;
  expect([status, stdout]).toEqual([0, expect.stringMatching(new RegExp(`${stage}[^]*--config[^]*DATABASE_URL`))]);
});

test("with no service, withdraw does the work itself, for a run's maps and files too", async () => {
  const cwd = scratch();
  const { navigationFile } = await simulateObservations({ out: join(cwd, 'in'), stations: 3, hours: 1 });
  const maps = () =>
    readdirSync(join(cwd, 'maps'))
      .map((name) => name.slice(-3))
      .sort();
  await ionogrid(['run', 'in', '--out', 'maps', '--cadence', '60', '--no-layered', '--data-dir', 'ionogrid-data'], {
    cwd,
  });
  const before = await mapsIn(join(cwd, 'maps'));
  expect((await ionogrid(['withdraw', navigationFile, '--reason', 'wrong'], { cwd })).stdout).toMatch(
    /Rests on it: 2 maps[^]*1: withdrawn/,
  );
  expect(maps()).toEqual([]);
  await ionogrid(['withdraw', '--undo', '1'], { cwd });
  expect([maps(), await mapsIn(join(cwd, 'maps'))]).toEqual([['INX', 'png', 'png'], before]);
});
