import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { until } from './command';
import { systemPostgresFolder } from './needs';
import { freePort } from './servers';
import { query } from './service';

/** PostgreSQL and PgBouncer will not run as root. */
const USER = process.getuid!() === 0 ? { uid: 65534, gid: 65534 } : undefined;

/** Debian's PostgreSQL on its default settings, with standbys and PgBouncer, on loopback. The role `owner` is no superuser. */
export class DebianPostgres {
  private readonly folder = mkdtempSync(join(tmpdir(), 'ionogrid-debian-'));
  private readonly stops: (() => Promise<unknown>)[] = [];

  constructor() {
    if (USER) chownSync(this.folder, USER.uid, USER.gid);
  }

  /** `flags` are the server's own, such as `-F` for no fsync. */
  async primary(flags = ['-F']) {
    const port = await freePort();
    this.run('initdb', `--no-sync -U admin -A trust -E UTF8 --locale C -D ${port}`);
    const server = await this.server(port, flags);
    for (const statement of ['CREATE ROLE owner LOGIN CREATEROLE CREATEDB', 'CREATE DATABASE maps OWNER owner'])
      await server.admin(statement);
    return server;
  }

  async standbyOf(primary: { port: number }) {
    const port = await freePort();
    this.run('pg_basebackup', `-h 127.0.0.1 -p ${primary.port} -U admin -R -N -c fast -D ${port}`);
    return this.server(port, ['-F']);
  }

  /** In transaction mode. */
  async pgBouncer({ port: serverPort }, poolSize = 10) {
    const port = await freePort();
    writeFileSync(join(this.folder, 'users'), '"owner" ""\n');
    const settings = {
      listen_addr: '127.0.0.1',
      listen_port: port,
      unix_socket_dir: '',
      auth_type: 'trust',
      auth_file: 'users',
      pool_mode: 'transaction',
      default_pool_size: poolSize,
      max_client_conn: 1000,
    };
    const lines = [
      '[databases]',
      `* = host=127.0.0.1 port=${serverPort}`,
      '[pgbouncer]',
      ...Object.entries(settings).map((pair) => pair.join(' = ')),
    ];
    writeFileSync(join(this.folder, `${port}.ini`), lines.join('\n'));
    await this.start('pgbouncer', [`${port}.ini`], /process up/, 'SIGKILL');
    return { port, url: `postgres://owner@127.0.0.1:${port}/maps` };
  }

  async stop() {
    await Promise.all(this.stops.map((stop) => stop()));
    rmSync(this.folder, { recursive: true, force: true });
  }

  private async server(port, flags) {
    const words = ['-D', `${port}`, '-p', `${port}`, '-h', '127.0.0.1', '-k', this.folder, ...flags];
    const { stop, pid } = await this.start(
      join(systemPostgresFolder()!, 'postgres'),
      words,
      /ready to accept/,
      'SIGQUIT',
    );
    const admin = (text, database = 'postgres') => query(`postgres://admin@127.0.0.1:${port}/${database}`, text);
    return {
      port,
      pid,
      url: `postgres://owner@127.0.0.1:${port}/maps`,
      admin,
      crash: stop,
      promote: () => admin('SELECT pg_promote()'),
    };
  }

  private run(program, words) {
    execFileSync(join(systemPostgresFolder()!, program), words.split(' '), {
      cwd: this.folder,
      stdio: 'pipe',
      ...USER,
    });
  }

  private async start(program, words, ready, signal) {
    const child = spawn(program, words, { cwd: this.folder, ...USER });
    const exited = once(child, 'exit');
    let log = '';
    for (const output of [child.stdout, child.stderr]) output.on('data', (text) => (log = log.slice(-9999) + text));
    const stop = () => (child.kill(signal), exited);
    this.stops.push(stop);
    await until(program, () => {
      if (child.exitCode !== null) throw new Error(log);
      return ready.test(log);
    });
    return { stop, pid: child.pid };
  }
}
