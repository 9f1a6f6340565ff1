import {
  DebianPostgres,
  describeWith,
  launch,
  scratchFolders,
  startIonogrid,
  startSentinels,
  until,
} from '@ionogrid/testing';
import { Cluster } from '../helpers/cluster';

const scratch = scratchFolders();

describeWith(
  ['time', 'postgresql', 'pgbouncer', 'redis'],
  'through PgBouncer, with readers on a standby and Redis under Sentinel',
  () => {
    let cluster: Cluster, servers: DebianPostgres, primary, standby, bouncer, sentinels;
    const command = (url, ...args) => startIonogrid(args, { env: { DATABASE_URL: url } }).ended;

    beforeAll(async () => {
      servers = new DebianPostgres();
      [cluster, primary, sentinels] = await Promise.all([
        Cluster.prepare(scratch(), 4),
        servers.primary(),
        startSentinels(),
      ]);
      [standby, bouncer] = await Promise.all([servers.standbyOf(primary), servers.pgBouncer(primary, 4)]);
      const urls = { DATABASE_URL: bouncer.url, DATABASE_DIRECT_URL: primary.url, DATABASE_READER_URL: standby.url };
      await cluster.start(primary.url, { ...urls, REDIS_URL: sentinels.url });
    });
    afterAll(async () => {
      await cluster.stop();
      await Promise.all([servers.stop(), sentinels.stop()]);
    });

    test('the maps are those of an undisturbed run, through a failover of Redis', async () => {
      await sentinels.crashPrimary();
      await cluster.advance();
      await cluster.expectUnharmed();
    });

    test('readers get what the standby has, and an event only once that has the map', async () => {
      const [, port] = /"port":(\d+)/.exec(cluster.logOf('publisher'));
      const following = new AbortController();
      const { body } = await fetch(`http://127.0.0.1:${port}/v1/events`, { signal: following.signal });
      let events = '';
      body.pipeTo(new WritableStream({ write: (bytes) => void (events += Buffer.from(bytes)) })).catch(() => undefined);
      const newest = async () => JSON.parse((await cluster.get('publisher', '/v1/regions')).text).regions[0].newestData;
      await cluster.untilMapped(standby.url);
      await standby.admin('SELECT pg_wal_replay_pause()');
      await cluster.advance();
      await cluster.expectUnharmed();
      expect([await newest(), events.includes('T01:30')]).toEqual([expect.stringContaining('T00:59'), false]);
      await standby.admin('SELECT pg_wal_replay_resume()');
      await until('the event', () => events.includes('T01:30'));
      following.abort();
      await until('the newest data', async () => (await newest()).includes('T01:29'));
    });

    test('commands work through the pooler and on the standby, or say what they lack', async () => {
      await primary.admin(
        'CREATE ROLE guest LOGIN IN ROLE ionogrid_reader; CREATE ROLE analyst LOGIN IN ROLE ionogrid_reader, pg_read_all_data',
      );
      const replay = ['replay', '--from', '2003-026', '--to', '2003-027', '--stage', 'leveler', '--wait'];
      const [guest, analyst] = ['guest', 'analyst'].map((role) => primary.url.replace('owner', role));
      for (const url of [bouncer.url, standby.url, analyst])
        expect(await command(url, 'status')).toMatchObject({ status: 0, stderr: '' });
      expect(
        await command(analyst, 'maps', '--from', '2003-026', '--to', '2003-027', '--out', `${scratch()}/maps.nc`),
      ).toMatchObject({ status: 0 });
      expect(await command(bouncer.url, ...replay)).toMatchObject({ status: 0 });
      const refusals = [
        await command(guest, 'status'),
        await command(analyst, ...replay),
        await command(standby.url, ...replay),
      ];
      expect(refusals.map(({ status, stderr }) => [status, stderr])).toEqual(
        [/GRANT pg_read_all_data/, /needs the database's owner/, /give the primary's URL/].map((remedy) => [
          1,
          expect.stringMatching(new RegExp(`error: PostgreSQL refused: .*${remedy.source}.*\n$`)),
        ]),
      );
      const { stderr } = await launch('dist/leveler/main.js', [], { env: { DATABASE_URL: bouncer.url } }).ended;
      expect(JSON.parse(stderr).msg).toMatch(/Set DATABASE_DIRECT_URL/);
    });
  },
);
