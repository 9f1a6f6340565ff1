import { STAGES } from '@ionogrid/pipeline';
import {
  builtRelease,
  DebianPostgres,
  describeWith,
  ROOT,
  scratchFolders,
  startRedis,
  until,
  untilSettled,
} from '@ionogrid/testing';
import { sum } from 'd3-array';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Cluster } from '../helpers/cluster';

const scratch = scratchFolders();
const NEW = STAGES.map((stage) => `new ${stage}`);
/** As in the manifests. */
const connectionsOf = (stage) => ({ IONOGRID_DB_CONNECTIONS: stage === 'collector' ? '6' : '3' });

describeWith(['time', 'release', 'postgresql', 'redis'], 'a rolling upgrade from 0.2.0 under live data', () => {
  let cluster: Cluster, servers: DebianPostgres, redis, release;

  const addNew = (stage) => cluster.add(stage, `new ${stage}`, ROOT, connectionsOf(stage));

  async function jobsDoneBy(names: readonly string[]) {
    const scrapes = await Promise.all(names.map((name) => cluster.get(name, '/metrics')));
    const counts = scrapes.flatMap(({ text }) => [...text.matchAll(/^ionogrid_jobs_total\{.*"done".*\} (\d+)/gm)]);
    return sum(counts, ([, count]) => Number(count));
  }

  /** What is sent during a hand-over is lost. `connections` is the count of all that the caster has then had. */
  async function untilHandedOver(connections) {
    await until('the hand-over', () => cluster.caster.requests.length >= connections);
    await cluster.untilStreaming();
  }

  beforeAll(async () => {
    [release, servers] = [builtRelease(), new DebianPostgres()];
    let primary;
    [cluster, primary, redis] = await Promise.all([Cluster.prepare(scratch(), 6), servers.primary(), startRedis()]);
    await cluster.start(primary.url, { DATABASE_URL: primary.url, REDIS_URL: redis.url }, undefined, release);
  });
  afterAll(async () => {
    await cluster?.stop();
    await Promise.all([servers?.stop(), redis?.stop()]);
  });

  test('misses no map, with both versions at work and an old configuration in the mix', async () => {
    // The schema changes under the old services while data comes.
    cluster.send();
    await Promise.all(['leveler', 'grid-solver', 'publisher'].map(addNew));
    await cluster.untilMapped();
    // Only the old ipp-calculator ever identifies the station of this file.
    cluster.deliver();
    await until(
      'the file',
      async () => (await cluster.sql('SELECT FROM stations WHERE last_observation IS NOT NULL')).length === 4,
    );
    await untilSettled(cluster.url, 2);

    const connections = cluster.caster.requests.length;
    await Promise.all(['collector', 'ipp-calculator'].map(addNew));
    await untilHandedOver(connections + 1);
    const before = [await jobsDoneBy(STAGES), await jobsDoneBy(NEW)];
    await advance(3);
    expect(await jobsDoneBy(STAGES)).toBeGreaterThan(before[0]);
    expect(await jobsDoneBy(NEW)).toBeGreaterThan(before[1]);

    const earlier = JSON.parse(readFileSync(join(cluster.folder, 'ionogrid.yaml'), 'utf8'));
    earlier.regions.korea.exclude = ['S002'];
    writeFileSync(join(cluster.folder, 'earlier.yaml'), JSON.stringify(earlier));
    await cluster.retire('leveler');
    await cluster.add('leveler', 'leveler', release, { IONOGRID_CONFIG: join(cluster.folder, 'earlier.yaml') });
    await until('the old pod to be overruled', () =>
      NEW.some((name) => /"keys":\["regions\.korea\.exclude"\].*in force back/.test(cluster.logOf(name))),
    );
    expect(await cluster.sql(`SELECT settings->'exclude' AS exclude FROM products`)).toEqual([{ exclude: [] }]);

    expect(await cluster.retire('collector')).toBe(0);
    await untilHandedOver(connections + 3);
    for (const [at, stages] of [['leveler', 'ipp-calculator'], ['grid-solver'], ['publisher']].entries()) {
      const retire = () => Promise.all(stages.map((stage) => cluster.retire(stage)));
      expect((await Promise.all([advance(4 + at), retire()]))[1]).toEqual(stages.map(() => 0));
    }

    await until('the sightings', async () => !(await cluster.sql('TABLE stale_sightings')).length);
    await cluster.expectUnharmed();
    expect(
      await cluster.sql('SELECT DISTINCT station, bit_count(hours)::int AS hours FROM sightings ORDER BY 1'),
    ).toEqual(['S001', 'S002', 'S003', 'S004'].map((station) => ({ station, hours: 3 })));
    const { services, configurationDifferences } = JSON.parse((await cluster.get('new publisher', '/v1/status')).text);
    expect([services.length, configurationDifferences]).toEqual([STAGES.length, []]);
  });

  /** The file's station is ahead of the streams, so a map alone does not show that all of them have come. */
  async function advance(halfHours) {
    await cluster.advance();
    const behind = `SELECT FROM stations WHERE last_observation < '2003-01-26Z'::timestamptz + ($1 * 30 - 1) * interval '1 minute'`;
    await until('every stream', async () => !(await cluster.sql(behind, [halfHours])).length);
    await untilSettled(cluster.url, 2);
  }
});
