import { DebianPostgres, describeWith, Namespace, scratchFolders, startRedis, until } from '@ionogrid/testing';
import { Cluster } from '../helpers/cluster';

const scratch = scratchFolders();

describeWith(
  ['time', 'postgresql', 'redis', 'namespaces'],
  'with real packet loss, the maps end as those of an undisturbed run',
  () => {
    let cluster: Cluster, servers: DebianPostgres, redis, namespace: Namespace, ports;

    beforeAll(async () => {
      servers = new DebianPostgres();
      let primary;
      [cluster, primary, redis] = await Promise.all([Cluster.prepare(scratch(), 4), servers.primary(), startRedis()]);
      ports = [primary.port, redis.port];
      namespace = await Namespace.reaching([...ports, Number(new URL(cluster.caster.url('')).port)]);
      await cluster.start(
        primary.url,
        { DATABASE_URL: primary.url, REDIS_URL: redis.url, IONOGRID_DB_CONNECTIONS: '3' },
        namespace.node,
      );
    });
    afterEach(() => cluster.expectUnharmed());
    afterAll(async () => {
      await cluster.stop();
      await Promise.all([namespace, servers, redis].map((one) => one.stop()));
    });

    test('while one packet in fifty is lost', async () => {
      namespace.lose(2, ports);
      await cluster.advance();
    });

    test('after all were lost until the services gave their connections up', async () => {
      namespace.lose(100, ports);
      cluster.send();
      await until('the services to notice', () =>
        [...cluster.services.keys()].every((name) => /PostgreSQL fell silent/.test(cluster.logOf(name))),
      );
      namespace.lose(0);
      await cluster.untilMapped();
    });
  },
);
