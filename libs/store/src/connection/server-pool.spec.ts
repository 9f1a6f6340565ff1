import { DebianPostgres, describeWith, query, SilentProxy, until } from '@ionogrid/testing';
import { sql } from 'kysely';
import { Database } from '../database';
import { ChannelListener } from './channel-listener';

/* Most of these wait out real deadlines, side by side. */

describeWith(['postgresql', 'pgbouncer'], 'a connection to PostgreSQL', () => {
  const ends: (() => unknown)[] = [];
  let servers: DebianPostgres, primary, bouncer;

  async function open(url, connections = 3, settings = {}) {
    const warnings: string[] = [];
    const db = await Database.open(url, connections, { warn: (message) => warnings.push(message), ...settings });
    ends.push(() => db.close());
    return { db, warnings };
  }

  async function proxied({ port }) {
    const proxy = await SilentProxy.to(port);
    ends.push(() => proxy.stop());
    return { proxy, url: `postgres://owner@127.0.0.1:${proxy.port}/maps` };
  }

  const succeeds = (attempt) => until('a success', () => attempt().catch(() => false), 60_000, 200);

  beforeAll(async () => {
    servers = new DebianPostgres();
    primary = await servers.primary();
    bouncer = await servers.pgBouncer(primary);
    await open(bouncer.url);
  });
  afterAll(async () => {
    for (const end of ends.reverse()) await end();
    await servers.stop();
  });

  for (const [way, server] of [
    ['directly', () => primary],
    ['through PgBouncer', () => bouncer],
  ] as const) {
    const lock = way.length;

    test.concurrent(
      `${way}: a long query, a long wait for a lock and a long pause in a transaction are not cut short`,
      async () => {
        const { db, warnings } = await open(server().url, 4);
        let waiting;
        const pausing = db.transaction(async (session) => {
          await session.query`SELECT pg_advisory_xact_lock(${lock})`;
          waiting = db.query`SELECT pg_advisory_xact_lock(${lock})`;
          await query(primary.url, 'SELECT pg_sleep(24)');
          return session.query`SELECT count(*)::int FROM work`;
        });
        expect(await Promise.all([pausing, db.copy(sql`SELECT 'slept' FROM pg_sleep(24)`, String)])).toEqual([
          [{ count: 0 }],
          ['slept'],
        ]);
        expect([await waiting, warnings]).toEqual([[expect.anything()], []]);
      },
    );

    test.concurrent(
      `${way}: one that falls silent fails its query, gives up its locks, and is replaced with the idle ones`,
      async () => {
        const { proxy, url } = await proxied(server());
        const { db, warnings } = await open(url);
        await Promise.all([1, 2, 3].map(() => db.query`SELECT pg_sleep(0.1)`));
        const holding = db.transaction(async (session) => {
          await session.query`SELECT pg_advisory_xact_lock(${100 + lock})`;
          proxy.silence();
          await session.query`SELECT`;
        });
        await expect(holding).rejects.toThrow(/fell silent/);
        expect(await db.query`SELECT count(*)::int FROM work, pg_advisory_xact_lock(${100 + lock})`).toEqual([
          { count: 0 },
        ]);
        expect(warnings).toEqual(['A connection to PostgreSQL fell silent, and will be replaced.']);
      },
    );
  }

  test.concurrent("a long query that has a pooler's last session is looked up directly", async () => {
    const { db, warnings } = await open((await servers.pgBouncer(primary, 1)).url, 1, { directUrl: primary.url });
    expect([await db.query`SELECT 1 AS one FROM pg_sleep(24)`, warnings]).toEqual([[{ one: 1 }], []]);
  });

  test.concurrent('while no new connection is answered either, queries fail and closing ends', async () => {
    const { proxy, url } = await proxied(primary);
    const [{ db }, closing] = [await open(url), await Database.open(url)];
    proxy.isBlackHole = true;
    proxy.silence();
    await closing.close();
    await expect(db.query`SELECT`).rejects.toThrow(/fell silent/);
    await expect(db.query`SELECT`).rejects.toThrow(/timeout/);
    proxy.isBlackHole = false;
    expect(await db.query`SELECT 1 AS one`).toEqual([{ one: 1 }]);
  });

  test.concurrent(
    'a listener that falls silent listens again, and one behind a pooler says that it cannot',
    async () => {
      const { proxy, url } = await proxied(primary);
      const heard: string[] = [];
      const handlers = {
        notified: (_, payload) => heard.push(payload),
        pooled: () => heard.push('pooled'),
        resumed: () => heard.push('resumed'),
        warn: (message) => heard.push(message),
      };
      for (const listener of [
        new ChannelListener(bouncer.url, ['ionogrid_maps'], handlers),
        new ChannelListener(url, ['ionogrid_maps'], handlers),
      ]) {
        ends.push(() => listener.close());
        await listener.open();
      }
      proxy.silence();
      await until('the listener', () => heard.includes('resumed'), 60_000);
      await query(primary.url, "NOTIFY ionogrid_maps, 'again'");
      await until('the notification', () => heard.includes('again'));
      expect(heard.slice(0, 2)).toEqual(['pooled', expect.stringMatching(/fell silent/)]);
    },
  );

  test('replicas that migrate together through a pooler leave no lock behind', async () => {
    await primary.admin('CREATE DATABASE other OWNER owner');
    await Promise.all([1, 2, 3, 4].map(() => open(bouncer.url.replace('maps', 'other'))));
    expect(await primary.admin("SELECT FROM pg_locks WHERE locktype = 'advisory'")).toEqual([]);
  });

  test('prefer and allow fall back where the server has no TLS, and require does not', async () => {
    for (const mode of ['prefer', 'allow']) await open(`${primary.url}?sslmode=${mode}`);
    await expect(open(`${primary.url}?sslmode=require`)).rejects.toThrow(/does not support SSL/);
  });

  test('with no connection left, the error says so', async () => {
    await primary.admin('CREATE ROLE limited LOGIN CONNECTION LIMIT 1 IN ROLE owner');
    const url = primary.url.replace('owner', 'limited');
    const { db } = await open(url);
    await expect(open(url)).rejects.toThrow(/no connection left\. Lower IONOGRID_DB_CONNECTIONS/);
    await Promise.allSettled([db.query`SELECT pg_sleep(0.2)`, db.query`SELECT`]);
    expect(db.fault).toBe('no-connections');
  });

  test('of several hosts a writer takes the primary, and follows it when that is demoted or dies; a reader may take the standby', async () => {
    const first = await servers.primary();
    await open(first.url);
    const [second, third] = [await servers.standbyOf(first), await servers.standbyOf(first)];
    const url = `postgres://owner@${[third, second, first].map(({ port }) => `127.0.0.1:${port}`)}/maps`;
    const [{ db, warnings }, reader] = [
      await open(url),
      await open(`${url}?target_session_attrs=prefer-standby`, 1, { readsOnly: true }),
    ];
    const portOf = async (own) => (await own.first`SELECT inet_server_port() AS port`).port;
    const write = () => db.query`INSERT INTO revised_days VALUES (clock_timestamp()) RETURNING 1`;
    const seen = [await portOf(reader.db), await portOf(db), await db.noticeRestart()];
    await second.promote();
    await first
      .admin('ALTER SYSTEM SET default_transaction_read_only = on')
      .then(() => first.admin('SELECT pg_reload_conf()'));
    await until('the move', () =>
      write().then(
        async () => (await portOf(db)) === second.port,
        () => false,
      ),
    );
    seen.push(await db.noticeRestart());
    await Promise.all([second.crash(), third.promote()]);
    await succeeds(write);
    expect([...seen, await portOf(db)]).toEqual([third.port, first.port, false, true, third.port]);
    expect(warnings).toEqual(
      [second, third].map(({ port }) => expect.stringContaining(`now reached at 127.0.0.1:${port}`)),
    );
  });
});
