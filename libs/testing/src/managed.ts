import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, chownSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { until } from './command';
import { systemPostgresFolder } from './needs';
import { freePort } from './servers';

/** PostgreSQL will not run as root. */
const USER = process.getuid!() === 0 ? { uid: 65534, gid: 65534 } : undefined;
const KEY = '-nodes -days 1 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1';

/** Call at the top of a test file. It starts servers like a provider's, which speak only TLS, under a private authority. */
export function managedServers() {
  const stops: (() => unknown)[] = [];
  let folder;
  const run = (program, words, user?) =>
    execFileSync(program, words.split(' '), { cwd: folder, stdio: 'pipe', ...user });

  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), 'ionogrid-managed-'));
    run('openssl', `req -x509 ${KEY} -subj /CN=authority -keyout ca.key -out ca.crt`);
    run(
      'openssl',
      `req -x509 ${KEY} -subj /CN=server -CA ca.crt -CAkey ca.key -addext subjectAltName=IP:127.0.0.1,DNS:localhost -keyout server.key -out server.crt`,
    );
    chmodSync(join(folder, 'server.key'), 0o600);
    for (const name of USER ? ['', ...readdirSync(folder)] : []) chownSync(join(folder, name), USER!.uid, USER!.gid);
  });
  afterAll(async () => {
    await Promise.all(stops.map((stop) => stop()));
    rmSync(folder, { recursive: true, force: true });
  });

  async function start(program, words, ready, user?) {
    const server = spawn(program, words.split(' '), { cwd: folder, ...user });
    const exited = once(server, 'exit');
    let log = '';
    for (const output of [server.stdout, server.stderr]) output.on('data', (text) => (log += text));
    stops.push(() => (server.kill('SIGINT'), exited));
    await until(program, () => {
      if (server.exitCode !== null) throw new Error(log);
      return ready.test(log);
    });
  }

  /** Gives the URL of an empty database, whose owner is no superuser. */
  async function postgres() {
    const [port, programs] = [await freePort(), systemPostgresFolder()];
    run(join(programs!, 'initdb'), `--no-sync -U admin -E UTF8 --locale C -D ${port}`, USER);
    writeFileSync(
      join(folder, `${port}`, 'pg_hba.conf'),
      'hostssl all admin all trust\nhostssl all all all scram-sha-256\n',
    );
    const files = `-c ssl_cert_file=${folder}/server.crt -c ssl_key_file=${folder}/server.key`;
    await start(
      join(programs!, 'postgres'),
      `-D ${port} -p ${port} -h 127.0.0.1 -k ${folder} -F -l ${files}`,
      /ready to accept/,
      USER,
    );
    const setUp = ["CREATE ROLE owner LOGIN CREATEROLE PASSWORD 'secret'", 'CREATE DATABASE maps OWNER owner'];
    execFileSync(join(programs!, 'psql'), [
      `postgres://admin@127.0.0.1:${port}/postgres`,
      ...setUp.flatMap((sql) => ['-c', sql]),
    ]);
    return `postgres://owner:secret@localhost:${port}/maps`;
  }

  /** Three nodes that share the slots. */
  async function redisCluster() {
    const ports: number[] = [];
    for (let count = 0; count < 6; count++) ports.push(await freePort());
    const [clientPorts, busPorts] = [ports.slice(0, 3), ports.slice(3)];
    const tls =
      '--tls-cluster yes --tls-auth-clients no --tls-cert-file server.crt --tls-key-file server.key --tls-ca-cert-file ca.crt';
    for (const [at, port] of clientPorts.entries()) {
      const cluster = `--cluster-enabled yes --cluster-port ${busPorts[at]} --cluster-config-file ${port}.conf`;
      await start(
        'redis-server',
        `--bind 127.0.0.1 --port 0 --tls-port ${port} --requirepass secret --dbfilename ${port}.rdb ${tls} ${cluster}`,
        /Ready to accept/,
      );
    }
    const client = '--tls --cacert ca.crt -a secret';
    run(
      'redis-cli',
      `${client} --cluster create ${clientPorts.map((port) => `127.0.0.1:${port}`).join(' ')} --cluster-yes`,
    );
    await until('the cluster', () =>
      clientPorts.every((port) => run('redis-cli', `${client} -p ${port} cluster info`).includes('cluster_state:ok')),
    );
    const keys = (): string[] =>
      clientPorts.flatMap((port) =>
        String(run('redis-cli', `${client} -p ${port} --scan`))
          .split('\n')
          .filter(Boolean),
      );
    return { url: `rediss://:secret@127.0.0.1:${clientPorts[0]}`, keys };
  }

  return { postgres, redisCluster, authority: () => join(folder, 'ca.crt') };
}
