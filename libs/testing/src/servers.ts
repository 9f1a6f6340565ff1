import { EmbeddedPostgres } from '@ionogrid/embedded-server';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT, until } from './command';
import { readyDatabase } from './ready-database';

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as any;
  await new Promise((closed) => server.close(closed));
  return port;
}

export async function startPostgres(dataDir?) {
  const folder = readyDatabase(dataDir) ?? dataDir;
  const server = new EmbeddedPostgres(join(ROOT, 'dist/cli/guard.js'), folder);
  const stop = async () => {
    await server.stop();
    if (folder && !dataDir) rmSync(folder, { recursive: true, force: true });
  };
  return { url: await server.start(), stop };
}

export async function startRedis(port?) {
  port ??= await freePort();
  const server = spawn('redis-server', [
    '--port',
    `${port}`,
    '--bind',
    '127.0.0.1',
    '--save',
    '',
    '--dir',
    tmpdir(),
    '--dbfilename',
    `ionogrid-${port}.rdb`,
  ]);
  let log = '';
  server.stdout.on('data', (text) => (log += text));
  const exited = once(server, 'exit');
  await until('Redis', () => log.includes('Ready to accept'));
  return { port, url: `redis://127.0.0.1:${port}`, stop: () => (server.kill('SIGKILL'), exited) };
}
