import { describeWith, freePort, SilentProxy, startRedis, startSentinels, until } from '@ionogrid/testing';
import { Redis } from 'ioredis';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Queues } from '../queues';
import { Relay } from '../relay';

const stops: (() => unknown)[] = [];
const kept = (server) => (stops.push(() => server.stop()), server);
const urlOf = ({ port }) => `redis://127.0.0.1:${port}`;
const SILENT = expect.stringMatching(/Redis.*silent/);

function adminOf(server) {
  const admin = new Redis(urlOf(server)).on('error', () => undefined);
  stops.push(() => admin.disconnect());
  return admin;
}

function replicaOn(redisUrl) {
  const [warnings, done] = [[] as string[], [] as string[]];
  const settings: any = { redisUrl, log: { warn: (_fields, message) => warnings.push(message) } };
  const queues = new Queues(settings);
  const add = (key) => queues.add('leveler', [{ key, job: { kind: 'level' }, dispatch: key }] as any);
  const stop = () => queues.stopConsuming().then(() => queues.close());
  const start = async () => {
    await queues.connect();
    stops.push(stop);
    await queues.consume('leveler', 1, async (keys) => void done.push(...keys));
    await passes('first');
  };
  /** Sends again what is refused or lost, as the relay does. */
  const passes = (key) =>
    until(`job ${key}`, async () => done.includes(key) || void (await add(key).catch(() => undefined)), 35_000, 200);
  return { settings, queues, warnings, add, start, passes, stop };
}

async function behindProxy() {
  const server = kept(await startRedis());
  const proxy: SilentProxy = kept(await SilentProxy.to(server.port));
  return { server, proxy, ...replicaOn(urlOf(proxy)) };
}

/** A cluster of one node, which announces the proxy's port as its own. */
async function clusterBehindProxy() {
  const [port, busPort, folder] = [await freePort(), await freePort(), mkdtempSync(join(tmpdir(), 'ionogrid-node-'))];
  const proxy: SilentProxy = kept(await SilentProxy.to(port));
  const flags = `--port ${port} --bind 127.0.0.1 --cluster-enabled yes --cluster-port ${busPort} --cluster-announce-ip 127.0.0.1 --cluster-announce-port ${proxy.port}`;
  const server = spawn('redis-server', flags.split(' '), { cwd: folder, stdio: 'ignore' });
  const exited = once(server, 'exit');
  stops.push(() => (server.kill('SIGKILL'), exited.then(() => rmSync(folder, { recursive: true }))));
  const admin = adminOf({ port });
  await admin.call('CLUSTER', 'ADDSLOTSRANGE', 0, 16383);
  await until('the cluster', async () => (await admin.cluster('INFO')).includes('cluster_state:ok'));
  return { proxy, ...replicaOn(urlOf(proxy)) };
}

const clientIds = async (admin) => (await admin.client('LIST')).match(/^id=\d+/gm);
const statOf = async (admin, pattern) => Number(pattern.exec(await admin.info('all'))?.[1] ?? 0);

describeWith(['redis'], 'queues on Redis', () => {
  afterAll(async () => {
    await Promise.all(stops.map((stop) => stop()));
  });

  // The deadlines are real, so the cases wait side by side. Jest would run only five at a time.
  const cases: Record<string, () => Promise<void>> = {
    async 'replace silent connections, and say so once'() {
      const { proxy, start, passes, warnings } = await behindProxy();
      await start();
      proxy.silence();
      await passes('second');
      expect(warnings).toEqual([SILENT]);
    },

    ...Object.fromEntries(
      Object.entries({ 'a server': behindProxy, 'a cluster': clusterBehindProxy }).map(([what, setUp]) => [
        `fail every call while ${what} is silent on new connections too, and carry on afterwards`,
        async () => {
          const { proxy, queues, add, start, passes, warnings } = await setUp();
          await start();
          proxy.isBlackHole = true;
          proxy.silence();
          const calls = await Promise.allSettled([
            add('lost'),
            queues.checkWritable(),
            queues.unfinishedIds('leveler'),
          ]);
          expect(calls.map(({ status }) => status)).toEqual(['rejected', 'rejected', 'rejected']);
          expect(queues.isConnected()).toBe(false);
          await expect(add('refused')).rejects.toThrow('Redis does not answer');
          proxy.isBlackHole = false;
          await passes('second');
          expect(warnings).toContainEqual(SILENT);
          expect(warnings.length).toBeLessThan(6);
        },
      ]),
    ),

    async 'stop before the silence is even noticed'() {
      const { proxy, queues, settings, start, stop, warnings } = await behindProxy();
      await start();
      proxy.isBlackHole = true;
      proxy.silence();
      const relay = new Relay(undefined, undefined, undefined, queues, undefined, settings);
      relay.start();
      await relay.stop();
      await stop();
      expect(warnings).not.toContainEqual(SILENT);
    },

    async 'give up a silent handshake at the start'() {
      const { proxy, start, warnings } = await behindProxy();
      proxy.isBlackHole = true;
      await expect(start()).rejects.toThrow(/Cannot connect to Redis.*Check REDIS_URL/);
      expect(warnings).toEqual([SILENT]);
    },

    async 'keep idle connections'() {
      const { server, start, warnings } = await behindProxy();
      const admin = adminOf(server);
      await start();
      const before = await clientIds(admin);
      await until('five reads', async () => (await statOf(admin, /cmdstat_bzpopmin:calls=(\d+)/)) >= 6, 35_000, 500);
      expect([await clientIds(admin), warnings]).toEqual([before, []]);
    },

    async 'back off from a read-only replica, until its address leads to the primary'() {
      const { server, proxy, start, passes, warnings } = await behindProxy();
      const [admin, successor] = [adminOf(server), kept(await startRedis())];
      await start();
      // A sync would leave a dump in the working folder.
      const noSync = kept(await SilentProxy.to(successor.port));
      noSync.isBlackHole = true;
      await admin.replicaof('127.0.0.1', noSync.port);
      const [passing, demotedAtMs] = [passes('second'), performance.now()];
      await until('reconnections', async () => (await statOf(admin, /total_connections_received:(\d+)/)) >= 14);
      // Two connections, whose pauses double from 0.1 s.
      expect(performance.now() - demotedAtMs).toBeGreaterThan(2000);
      proxy.targetPort = successor.port;
      await passing;
      expect(warnings).toContainEqual(expect.stringContaining('read-only replica'));
      expect(warnings.length).toBeLessThan(5);
    },

    ...Object.fromEntries(
      ['crashPrimary', 'freezePrimary'].map((fault) => [
        `follow the sentinels after ${fault}`,
        async () => {
          const sentinels = kept(await startSentinels({ sentinelPassword: 'se&cret' }));
          const { start, passes, warnings } = replicaOn(sentinels.url);
          await start();
          sentinels[fault]();
          await passes('second');
          expect(warnings.join()).not.toContain('cret');
        },
      ]),
    ),

    async 'pass over a silent sentinel, and refuse a wrong URL with its remedy'() {
      const { port, url } = kept(await startSentinels());
      const proxy = kept(await SilentProxy.to(port));
      proxy.isBlackHole = true;
      const { start, warnings } = replicaOn(url.replace('//', `//127.0.0.1:${proxy.port},`));
      await start();
      expect(warnings).toEqual([SILENT]);
      await expect(replicaOn(urlOf({ port })).start()).rejects.toThrow(`Write it as ${url},`);
      await expect(replicaOn(`${url}-misspelt`).start()).rejects.toThrow(/No such master.*primary's name/);
    },
  };
  const outcomes = new Map<string, Promise<void>>();
  beforeAll(async () => {
    for (const [title, run] of Object.entries(cases)) outcomes.set(title, run());
    await Promise.allSettled(outcomes.values());
  });
  test.each(Object.keys(cases))('%s', (title) => outcomes.get(title));

  test('keep their connections through a time in which the process did not run', async () => {
    const { server, start, passes, warnings } = await behindProxy();
    const admin = adminOf(server);
    await start();
    const before = await clientIds(admin);
    // Longer than a blocking read, with the second that BullMQ would allow it.
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 6500);
    await passes('second');
    expect([await clientIds(admin), warnings]).toEqual([before, []]);
  });
});
