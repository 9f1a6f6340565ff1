import { STAGES } from '@ionogrid/pipeline';
import { simulateObservations } from '@ionogrid/simulation';
import {
  describeWith,
  query,
  scratchFolders,
  startPostgres,
  startRedis,
  startService,
  STORED_DATA,
  until,
  untilSettled,
} from '@ionogrid/testing';
import { Redis } from 'ioredis';
import { copyFileSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';

const scratch = scratchFolders();
const CONFIG = `
regions:
  test: { south: 32, north: 40, west: 122, east: 132, step: 2, out: maps, pictures: false,
    profiles: { realtime: { cadence: 60 }, final: { cadence: 60 } } }
sources: [{ type: folder, path: incoming }]
`;

describeWith(['redis'], 'two replicas of each stage make the maps and layered models of an undisturbed run', () => {
  let folder, postgresDir, postgres, redis, env, network, undisturbed;
  let round = 0;
  const replicas = new Map<string, any[]>();
  const sql = (text, values?) => query(`${postgres.url}?options=-csearch_path%3Dionogrid_internal`, text, values);

  function deliver(files, subfolder = '') {
    const target = join(folder, 'incoming', `${round}`, subfolder);
    mkdirSync(target, { recursive: true });
    files.forEach((file) => copyFileSync(file, join(target, basename(file))));
  }
  const everything = () => [...network.observationFiles, network.navigationFile];

  async function settledMaps(files = everything().length) {
    await untilSettled(postgres.url, files);
    expect(await sql('SELECT key, error FROM work WHERE failed_at IS NOT NULL')).toEqual([]);
    return sql(`SELECT product, epoch, vtec_tecu, sigma_tecu, digests FROM maps JOIN layered_models AS own USING (product, epoch, is_current)
      WHERE is_current AND map_revision = maps.revision ORDER BY 1, 2`);
  }

  const midRun = () =>
    until('mid-run', async () => (await sql(`SELECT FROM work WHERE stage = 'leveler' AND claim IS NOT NULL`)).length);

  beforeAll(async () => {
    [folder, postgresDir] = [scratch(), scratch()];
    network = await simulateObservations({ out: scratch(), stations: 3, hours: 5, fileMinutes: 60 });
    writeFileSync(join(folder, 'ionogrid.yaml'), CONFIG);
    [postgres, redis] = await Promise.all([startPostgres(postgresDir), startRedis()]);
    env = { DATABASE_URL: postgres.url, REDIS_URL: redis.url, IONOGRID_CONFIG: join(folder, 'ionogrid.yaml') };
    await Promise.all(
      STAGES.map(async (stage) => replicas.set(stage, await Promise.all([1, 2].map(() => startService(stage, env))))),
    );
    deliver(everything());
    undisturbed = await settledMaps();
    expect(undisturbed).toHaveLength(5 + 6);
    expect(readdirSync(join(folder, 'maps')).filter((name) => name.includes('2003026'))).toHaveLength(2);
  });

  beforeEach(async () => {
    rmSync(join(folder, 'incoming', `${round++}`), { recursive: true });
    await sql(`TRUNCATE ${STORED_DATA} CASCADE`);
  });

  afterAll(async () => {
    [...replicas.values()].flat().forEach((service) => service.child.kill('SIGKILL'));
    await Promise.all([postgres?.stop(), redis?.stop()]);
  });

  test('after kill -9 of each stage, in the middle of a job', async () => {
    // Each stage is held at the table that it saves to, so that its jobs are sure to be under way when it dies.
    const tables = ['observations', 'arcs', 'pierce_points', 'maps', 'publications'];
    const hold = (table) =>
      sql(`SELECT pg_advisory_lock(hashtext('${table}')), pg_sleep(150) -- holds ${table}`).catch(() => undefined);
    await sql(`CREATE FUNCTION wait_turn() RETURNS trigger LANGUAGE plpgsql AS
      'BEGIN PERFORM pg_advisory_xact_lock_shared(hashtext(TG_ARGV[0])); RETURN NULL; END'`);
    for (const table of tables)
      await sql(`CREATE TRIGGER held AFTER INSERT ON ${table} EXECUTE FUNCTION wait_turn('${table}')`);
    const holds = tables.map(hold);
    await until(
      'the holds',
      async () => (await sql(`SELECT FROM pg_stat_activity WHERE wait_event = 'PgSleep'`)).length === 5,
    );
    deliver(everything());
    for (const [index, stage] of STAGES.entries()) {
      const held = `SELECT FROM pg_stat_activity WHERE wait_event = 'advisory' AND query LIKE '%INSERT INTO ${tables[index]} %'`;
      await until(`${stage} to be saving`, async () => (await sql(held)).length);
      for (const replica of replicas.get(stage)) replica.child.kill('SIGKILL');
      await sql(`SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE query LIKE $1`, [
        `%-- holds ${tables[index]}`,
      ]);
      replicas.set(stage, await Promise.all([1, 2].map(() => startService(stage, env))));
    }
    await Promise.all(holds);
    expect(await settledMaps()).toEqual(undisturbed);
    await sql('DROP FUNCTION wait_turn CASCADE');
  }, 300_000);

  test('after Redis is emptied', async () => {
    const client = new Redis(redis.url);
    deliver(everything());
    await midRun();
    await client.flushall();
    client.disconnect();
    expect(await settledMaps()).toEqual(undisturbed);
  });

  test('after Redis is restarted', async () => {
    deliver(everything());
    await midRun();
    await redis.stop();
    redis = await startRedis(redis.port);
    expect(await settledMaps()).toEqual(undisturbed);
  });

  test('after PostgreSQL is restarted', async () => {
    deliver(everything());
    await midRun();
    await postgres.stop();
    postgres = await startPostgres(postgresDir);
    expect(postgres.url).toBe(env.DATABASE_URL);
    expect(await settledMaps()).toEqual(undisturbed);
  });

  test('when every file is delivered twice', async () => {
    deliver(everything());
    await midRun();
    deliver(everything(), 'again');
    expect(await settledMaps(2 * everything().length)).toEqual(undisturbed);
  });

  test('when the hourly files come shuffled, and late ones make new revisions', async () => {
    const shuffled = network.observationFiles.map((_, index, all) => all[(7 * index + 3) % all.length]);
    deliver([network.navigationFile]);
    for (let given = 5; given <= shuffled.length; given += 5) {
      deliver(shuffled.slice(given - 5, given));
      await untilSettled(postgres.url, 1 + given);
    }
    expect(await settledMaps()).toEqual(undisturbed);
    expect((await sql('SELECT FROM maps WHERE NOT is_current')).length).toBeGreaterThan(5);
  });

  test('when the orbits come last', async () => {
    deliver(network.observationFiles);
    expect(await settledMaps(network.observationFiles.length)).toEqual([]);
    deliver([network.navigationFile]);
    expect(await settledMaps()).toEqual(undisturbed);
  });

  test('and no process died of any of it', () => {
    deliver([]);
    const ends = [...replicas.values()].flat().map(({ child }) => child.exitCode ?? child.signalCode);
    expect(ends).toEqual(Array(10).fill(null));
  });
});
