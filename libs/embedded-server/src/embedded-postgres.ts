import { UserError } from '@ionogrid/common';
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { reachableBinaries } from './binaries';
import { DataFolder } from './data-folder';
import type { GuardOrders } from './guard';

const SETTINGS = {
  listen_addresses: '127.0.0.1',
  unix_socket_directories: '',
  // Parallel queries need shared memory, which containers keep small, and the cores have other work.
  max_parallel_workers_per_gather: 0,
  // A crash may then lose the last moment's transactions, but whole: their work is still in the ledger.
  synchronous_commit: 'off',
  wal_level: 'minimal',
  max_wal_senders: 0,
  log_checkpoints: 'off',
  timezone: 'UTC',
};

/** The port of last time if it is free, so that clients' settings stay good. */
async function freePort(wanted: number): Promise<number> {
  const server = createServer().listen(wanted, '127.0.0.1');
  const failure = await once(server, 'listening').then(
    () => undefined,
    (error: Error) => error,
  );
  if (failure) return wanted ? freePort(0) : Promise.reject(failure);
  const { port } = server.address() as AddressInfo;
  await new Promise((closed) => server.close(closed));
  return port;
}

/** A real PostgreSQL of this process's own, on loopback, with a generated password. */
export class EmbeddedPostgres {
  private guard?: ChildProcess;
  private exited?: Promise<unknown>;
  private readonly dataDir: string;
  private readonly temporary: boolean;
  private readonly folder: DataFolder;

  /** Without a `dataDir`, the data lasts until `stop`. `guardProgram` is a script that calls `guardPostgres`. */
  constructor(
    private readonly guardProgram: string,
    dataDir?: string,
  ) {
    this.temporary = dataDir === undefined;
    this.dataDir = dataDir === undefined ? mkdtempSync(join(tmpdir(), 'ionogrid-')) : resolve(dataDir);
    this.folder = new DataFolder(this.dataDir);
  }

  /** The URL of the server that another process is running on a data folder, if one is. */
  static sharedUrl(dataDir: string): string | undefined {
    const folder = new DataFolder(resolve(dataDir));
    return folder.owner() ? folder.url() : undefined;
  }

  /** Gives the server's URL. */
  async start(): Promise<string> {
    const user = await this.folder.take();
    const settings = {
      ...SETTINGS,
      port: await freePort(this.folder.lastPort()),
      ...(this.temporary && { fsync: 'off' }),
    };
    const orders: GuardOrders = { ...reachableBinaries(user), folder: this.folder.folder, user, settings };
    if (this.temporary) orders.scratch.push(this.dataDir);
    // In a group of its own, the server does not hear a terminal's Ctrl-C before its clients have gone.
    const guard = spawn(process.execPath, [this.guardProgram, JSON.stringify(orders)], {
      detached: true,
      stdio: ['pipe', 'ignore', 'ignore'],
    });
    this.guard = guard;
    this.exited = once(guard, 'exit');
    for (let log = ''; ; await sleep(15)) {
      const url = this.folder.url();
      if (url) return url;
      log = this.folder.log() || log;
      if (guard.exitCode !== null || guard.signalCode !== null) {
        throw new UserError(`The embedded PostgreSQL did not start in ${this.dataDir}. ${log}`);
      }
    }
  }

  async stop(): Promise<void> {
    if (this.guard) {
      this.guard.stdin?.destroy();
      await this.exited;
      this.folder.release();
    }
    if (this.temporary) rmSync(this.dataDir, { recursive: true, force: true });
  }
}
