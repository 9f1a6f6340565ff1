import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { until } from './command';
import { freePort } from './servers';

const NAME = 'queues';

/** A primary, a replica that has synced, and a sentinel that promotes it after 2 s without the primary. */
export async function startSentinels({ sentinelPassword = '' } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'ionogrid-sentinels-'));
  const stops: (() => Promise<unknown>)[] = [];

  async function start(lines: string[], ready: RegExp, flags: string[] = []) {
    const port = await freePort();
    const file = join(folder, `${port}.conf`);
    writeFileSync(file, [`port ${port}`, 'bind 127.0.0.1', `dir "${folder}"`, ...lines, ''].join('\n'));
    const server = spawn('redis-server', [file, ...flags]);
    const exited = once(server, 'exit');
    stops.push(() => (server.kill('SIGKILL'), exited));
    let log = '';
    for (const output of [server.stdout, server.stderr]) output.on('data', (text) => (log += text));
    await until(`Redis to log ${ready}`, () => {
      if (server.exitCode !== null) throw new Error(log);
      return ready.test(log);
    });
    return { port, server };
  }

  async function stop() {
    await Promise.all(stops.map((stopOne) => stopOne()));
    rmSync(folder, { recursive: true, force: true });
  }

  try {
    const data = ['save ""', 'repl-diskless-sync-delay 0'];
    const primary = await start(data, /Ready to accept/);
    await start([...data, `replicaof 127.0.0.1 ${primary.port}`], /sync: Finished with success/);
    const watching = [
      `sentinel monitor ${NAME} 127.0.0.1 ${primary.port} 1`,
      `sentinel down-after-milliseconds ${NAME} 2000`,
      `sentinel failover-timeout ${NAME} 5000`,
      `requirepass "${sentinelPassword}"`,
    ];
    const { port } = await start(watching, /\+slave/, ['--sentinel']);
    const query = sentinelPassword && `?sentinelPassword=${encodeURIComponent(sentinelPassword)}`;
    return {
      port,
      url: `redis+sentinel://127.0.0.1:${port}/${NAME}${query}`,
      crashPrimary: () => void primary.server.kill('SIGKILL'),
      /** Its connections stay open, and new ones are accepted. */
      freezePrimary: () => void primary.server.kill('SIGSTOP'),
      stop,
    };
  } catch (error) {
    await stop();
    throw error;
  }
}
