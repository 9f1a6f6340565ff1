import { STAGES } from '@ionogrid/pipeline';
import { simulateObservations } from '@ionogrid/simulation';
import {
  describeWith,
  ionogrid,
  managedServers,
  query,
  ROOT,
  scratchFolders,
  shell,
  startIonogrid,
  startPostgres,
  startRedis,
  startService,
  systemPostgresFolder,
  until,
} from '@ionogrid/testing';
import { Redis } from 'ioredis';
import { readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { mapsIn } from '../helpers/maps';

const scratch = scratchFolders();

describeWith(['redis', 'postgresql'], 'five processes on a Redis Cluster and PostgreSQL, both with TLS', () => {
  let env, redis, databaseUrl;
  let services = [];
  afterAll(() => services.forEach((service) => service.child.kill('SIGKILL')));
  const managed = managedServers();
  beforeAll(async () => {
    [databaseUrl, redis] = [await managed.postgres(), await managed.redisCluster()];
    env = {
      DATABASE_URL: `${databaseUrl}?sslmode=verify-full`,
      REDIS_URL: redis.url,
      NODE_EXTRA_CA_CERTS: managed.authority(),
    };
  });

  test('make the same maps as the embedded run, each map once, and stop cleanly', async () => {
    const [folder, embeddedOut, deployedOut] = [scratch(), scratch(), scratch()];
    await simulateObservations({ out: folder, stations: 4, hours: 6 });
    const flags = ['run', folder, '--profile', 'paper', '--cadence', '60'];
    await ionogrid([...flags, '--out', embeddedOut, '--no-pictures']);

    services = await Promise.all(STAGES.map((stage) => startService(stage, { ...env, IONOGRID_LOG_LEVEL: 'debug' })));
    await ionogrid([...flags, '--out', deployedOut, '--remote'], { env });
    const maps = await mapsIn(deployedOut);
    expect(maps).toHaveLength(7);
    expect(maps).toEqual(await mapsIn(embeddedOut));
    expect(redis.keys()).toContain('{ionogrid}:leveler:meta');

    services.forEach((service) => service.child.kill('SIGTERM'));
    const ends = await Promise.all(services.map((service) => service.ended));
    expect(ends.map((end) => end.status)).toEqual([0, 0, 0, 0, 0]);
    expect(ends.filter((end) => end.stderr.includes('Finished a job'))).toHaveLength(5);
    expect(ends[3].stderr.match(/"job":"solve-map/g)).toHaveLength(7);
    expect(ends.map((end) => end.stderr).join()).not.toMatch(/secret|"level":"(warn|error)"/);
  });

  test('sslmode means what it does to psql, and an unknown authority is refused with the remedy', async () => {
    const migrated = (settings) =>
      startIonogrid(['migrate'], { env: { DATABASE_URL: `${databaseUrl}?${settings}` } }).ended;
    expect(await migrated('sslmode=require')).toMatchObject({ status: 0 });
    expect(await migrated(`sslmode=verify-full&sslrootcert=${managed.authority()}`)).toMatchObject({ status: 0 });
    expect(await migrated('sslmode=verify-full')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/certificate.*sslrootcert/),
    });
    const untrusting = { ...env, DATABASE_URL: `${databaseUrl}?sslmode=require`, NODE_EXTRA_CA_CERTS: '' };
    await expect(startService('leveler', untrusting)).rejects.toThrow(/Cannot connect to Redis.*NODE_EXTRA_CA_CERTS/);
  });

  test("the manual's backup restores on a new server, with its read-only role", async () => {
    const manual = readFileSync(join(ROOT, 'docs/operating/operations.md'), 'utf8');
    const [backUp, restore] = ['pg_dump -', 'pg_restore -'].map(
      (start) => new RegExp(`\`(${start}.*?)\``).exec(manual)[1],
    );
    const [cwd, PATH] = [scratch(), systemPostgresFolder() + delimiter + process.env.PATH];
    const [oldUrl, newUrl] = [databaseUrl, await managed.postgres()];
    await shell(backUp, cwd, { PATH, DATABASE_URL: oldUrl });
    await shell(restore, cwd, { PATH, DATABASE_URL: newUrl });
    await ionogrid(['migrate'], { env: { DATABASE_URL: `${newUrl}?sslmode=require` } });
    const asked = "SELECT count(*), (ionogrid.vtec_at(36, 127, '2003-01-26T03:10Z')).vtec_tecu FROM ionogrid.maps";
    const reader = `${newUrl.replace('owner', 'reader')}?sslmode=no-verify`;
    await query(`${newUrl}?sslmode=no-verify`, "CREATE ROLE reader LOGIN PASSWORD 'secret' IN ROLE ionogrid_reader");
    const before = await query(`${oldUrl}?sslmode=no-verify`, asked);
    expect(before).toEqual([{ count: '7', vtec_tecu: expect.any(Number) }]);
    expect(await query(reader, asked)).toEqual(before);
    await expect(query(reader, 'SELECT FROM ionogrid_internal.work')).rejects.toThrow(/permission denied/);
  });
});

describeWith(['redis'], 'readiness', () => {
  test('of a worker fails while Redis answers but takes no work', async () => {
    const [postgres, server] = await Promise.all([startPostgres(), startRedis()]);
    const redis = new Redis(server.url);
    let leveler;
    try {
      leveler = await startService('leveler', { DATABASE_URL: postgres.url, REDIS_URL: server.url });
      const url = `http://127.0.0.1:${/"port":(\d+)/.exec(leveler.output.stderr)[1]}/readyz`;
      const answers = (status) =>
        until(`status ${status}`, async () => (await fetch(url)).status === status, 40_000, 300);
      await answers(200);
      await redis.config('SET', 'maxmemory', 1);
      await answers(503);
      expect(leveler.output.stderr).toMatch(/Cannot relay work.*OOM/);
      await redis.config('SET', 'maxmemory', 0);
      await answers(200);
    } finally {
      redis.disconnect();
      leveler?.child.kill('SIGKILL');
      await Promise.all([postgres.stop(), server.stop()]);
    }
  });
});
