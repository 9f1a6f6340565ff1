import { STAGES } from '@ionogrid/pipeline';
import { simulateNetwork } from '@ionogrid/simulation';
import {
  describeWith,
  ionogrid,
  mapsIn,
  scratchFolders,
  startPostgres,
  startRedis,
  startService,
} from '@ionogrid/testing';

const scratch = scratchFolders();

describeWith(['redis'], 'five processes on Redis and PostgreSQL', () => {
  let postgres, redis;
  let services = [];
  afterAll(async () => {
    services.forEach((service) => service.child.kill('SIGKILL'));
    await Promise.all([postgres?.stop(), redis?.stop()]);
  });

  test('make the same maps as the embedded run, each map once, and stop cleanly', async () => {
    const [folder, embeddedOut, deployedOut] = [scratch(), scratch(), scratch()];
    await simulateNetwork({ out: folder, stations: 4, hours: 6 });
    const flags = ['run', folder, '--profile', 'paper', '--cadence', '60'];
    await ionogrid([...flags, '--out', embeddedOut, '--no-pictures']);

    [postgres, redis] = await Promise.all([startPostgres(), startRedis()]);
    const env = { DATABASE_URL: postgres.url, REDIS_URL: redis.url };
    services = await Promise.all(STAGES.map((stage) => startService(stage, { ...env, IONOGRID_LOG_LEVEL: 'debug' })));
    await ionogrid([...flags, '--out', deployedOut, '--remote'], { env });
    const maps = await mapsIn(deployedOut);
    expect(maps).toHaveLength(7);
    expect(maps).toEqual(await mapsIn(embeddedOut));

    services.forEach((service) => service.child.kill('SIGTERM'));
    const ends = await Promise.all(services.map((service) => service.ended));
    expect(ends.map((end) => end.status)).toEqual([0, 0, 0, 0, 0]);
    expect(ends.filter((end) => end.stderr.includes('Finished a job'))).toHaveLength(5);
    expect(ends[3].stderr.match(/"job":"solve-map/g)).toHaveLength(7);
  });
});
