import { STAGES } from '@ionogrid/pipeline';
import {
  DebianPostgres,
  describeWith,
  query,
  scratchFolders,
  SilentProxy,
  startIonogrid,
  startRedis,
  until,
} from '@ionogrid/testing';
import { Redis } from 'ioredis';
import { Cluster } from '../helpers/cluster';

const scratch = scratchFolders();
const everyStage = (status) => Object.fromEntries(STAGES.map((stage) => [stage, status]));

describeWith(
  ['time', 'postgresql', 'redis'],
  'during live streams, the maps end as those of an undisturbed run',
  () => {
    let cluster: Cluster,
      servers: DebianPostgres,
      primary,
      standby,
      toPostgres: SilentProxy,
      toRedis: SilentProxy,
      redises;
    const someLog = () => [...cluster.services.keys()].map((name) => cluster.logOf(name)).join('');
    const status = async () => {
      const { status: code, stdout } = await startIonogrid(['status', '--check', '--json'], {
        env: { DATABASE_URL: cluster.url },
      }).ended;
      return [code, JSON.parse(stdout).problems];
    };
    const untilMetric = (line) =>
      until(line, async () => (await cluster.get('grid-solver', '/metrics')).text.includes(line), 60_000, 500);

    beforeAll(async () => {
      servers = new DebianPostgres();
      [cluster, primary, ...redises] = await Promise.all([
        Cluster.prepare(scratch(), 10),
        servers.primary(),
        startRedis(),
        startRedis(),
      ]);
      [standby, toPostgres, toRedis] = await Promise.all([
        servers.standbyOf(primary),
        SilentProxy.to(primary.port),
        SilentProxy.to(redises[0].port),
      ]);
      await cluster.start(primary.url, {
        DATABASE_URL: `postgres://owner@127.0.0.1:${toPostgres.port},127.0.0.1:${standby.port}/maps`,
        REDIS_URL: `redis://127.0.0.1:${toRedis.port}`,
        IONOGRID_DB_CONNECTIONS: '3',
      });
    });
    afterEach(() => cluster.expectUnharmed());
    afterAll(async () => {
      await cluster.stop();
      await Promise.all([toPostgres, toRedis, servers, ...redises].map((one) => one.stop()));
    });

    test('after the connections to PostgreSQL fall silent', async () => {
      toPostgres.silence();
      await cluster.advance();
      for (const stage of STAGES)
        await until(`${stage} to say so`, () => /to PostgreSQL fell silent/.test(cluster.logOf(stage)));
    });

    test('after the connections to Redis fall silent', async () => {
      toRedis.silence();
      await cluster.advance();
      expect(someLog()).toMatch(/Redis.*silent/);
    });

    test('after neither server has answered, while the probes tell the truth and SIGTERM still ends a service', async () => {
      const blackHole = (proxy) => ((proxy.isBlackHole = true), proxy.silence());
      blackHole(toRedis);
      await until(
        'the stages to be unready',
        async () => (await cluster.get('leveler', '/readyz')).status === 503,
        60_000,
        500,
      );
      expect([
        (await cluster.get('publisher', '/readyz')).status,
        (await cluster.get('publisher', '/v1/maps')).status,
      ]).toEqual([200, 200]);
      blackHole(toPostgres);
      expect([await cluster.statusesOf('/readyz'), await cluster.statusesOf('/healthz')]).toEqual([
        everyStage(503),
        everyStage(200),
      ]);
      const stopped = STAGES.slice(1).map((stage) => cluster.services.get(stage));
      for (const { child } of stopped) child.kill('SIGTERM');
      await until('them to end', () => stopped.every(({ child }) => child.exitCode === 0), 60_000);
      cluster.send();
      toPostgres.isBlackHole = toRedis.isBlackHole = false;
      await Promise.all(STAGES.slice(1).map((stage) => cluster.add(stage)));
      await cluster.untilMapped();
    });

    test('while a replica is frozen inside the transaction of a map', async () => {
      const frozen = cluster.services.get('grid-solver');
      await cluster.sql(`CREATE SEQUENCE stalls; CREATE FUNCTION stall() RETURNS trigger LANGUAGE plpgsql AS
      'BEGIN PERFORM pg_sleep(2) WHERE nextval(''stalls'') = 1; RETURN NULL; END'; CREATE TRIGGER stall AFTER INSERT ON maps EXECUTE FUNCTION stall()`);
      cluster.send();
      await until(
        'a map to be under way',
        async () => (await cluster.sql(`SELECT FROM pg_stat_activity WHERE wait_event = 'PgSleep'`)).length,
      );
      frozen.child.kill('SIGSTOP');
      await Promise.all([cluster.add('grid-solver', 'second solver'), cluster.untilMapped()]);
      await cluster.expectUnharmed();
      frozen.child.kill('SIGCONT');
      await cluster.advance();
    });

    test('after Redis has become a read-only replica, and its address has gone to the new primary', async () => {
      const old = new Redis(redises[0].url);
      toRedis.targetPort = redises[1].port;
      await old.replicaof('127.0.0.1', redises[1].port).finally(() => old.disconnect());
      await cluster.advance();
    });

    test('after the disk was full, which status and a metric showed', async () => {
      await cluster.sql(`CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END';
      CREATE TRIGGER refuse BEFORE INSERT ON arcs EXECUTE FUNCTION refuse()`);
      cluster.send();
      await untilMetric('ionogrid_database_fault{cause="full"} 1');
      expect(await status()).toEqual([2, expect.arrayContaining(["The database's disk is full."])]);
      expect(await cluster.sql(`SELECT DISTINCT attempts FROM work WHERE error IS NOT NULL AND claim IS NULL`)).toEqual(
        [{ attempts: 0 }],
      );
      await cluster.sql('DROP FUNCTION refuse CASCADE');
      await cluster.untilMapped();
    });

    test('after no connection was left, which status and a metric showed', async () => {
      await primary.admin('ALTER ROLE owner CONNECTION LIMIT 1');
      await untilMetric('ionogrid_database_fault{cause="no-connections"} 1');
      expect(await status()).toEqual([2, ['The database has no connection left.']]);
      await primary.admin('ALTER ROLE owner CONNECTION LIMIT -1');
      await cluster.advance();
    });

    test("after a failover to a standby that lacks a file, and the streams' last half hour", async () => {
      await until(
        'the standby',
        async () =>
          (await primary.admin('SELECT FROM pg_stat_replication WHERE replay_lsn = pg_current_wal_lsn()')).length,
      );
      await standby
        .admin("ALTER SYSTEM SET primary_conninfo = ''")
        .then(() => standby.admin('SELECT pg_reload_conf()'));
      await until('it to lag', async () => !(await primary.admin('SELECT FROM pg_stat_replication')).length);
      cluster.deliver();
      await cluster.advance();
      await cluster.expectUnharmed();
      await primary.crash();
      await standby.promote();
      cluster.url = standby.url;
      expect(await query(standby.url, 'SELECT FROM ionogrid.stations')).toHaveLength(3);
      await cluster.untilMapped();
      await until('the file', async () => (await query(standby.url, 'SELECT FROM ionogrid.stations')).length === 4);
      expect(cluster.logOf('collector')).toMatch(/restarted or failed over/);
    });
  },
);
