import { messageOf, UserError } from '@ionogrid/common';
import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { chownSync, existsSync, mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { GuardOrders } from './guard';

const NOBODY = { uid: 65534, gid: 65534 };
const STOP_WAIT_MS = 30_000;

function readIfThere(path: string): string | undefined {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return undefined;
  }
}

/** Tells a process from a later one with its id, and is undefined once it has ended, reaped or not. */
function identityOf(pid: number): string | undefined {
  if (process.platform === 'linux') {
    const [, name, rest] = /\((.*)\) (.*)/.exec(readIfThere(`/proc/${pid}/stat`) ?? '') ?? [];
    const [state, ...fields] = rest?.split(' ') ?? ['Z'];
    return state === 'Z' ? undefined : `${name} started at ${fields[18]}`;
  }
  return spawnSync('ps', ['-o', 'ucomm=,lstart=', '-p', String(pid)], { encoding: 'utf8' }).stdout?.trim() || undefined;
}

function systemUser(): { uid: number; gid: number } {
  const [uid, gid] = ['-u', '-g'].map((flag) =>
    Number(spawnSync('id', [flag, 'postgres'], { encoding: 'utf8' }).stdout),
  );
  return uid && gid ? { uid, gid } : NOBODY;
}

/** The embedded database's part of a data folder, which one process owns at a time. */
export class DataFolder {
  readonly folder: string;
  private readonly ownerFile: string;
  private readonly pidFile: string;

  constructor(private readonly dataDir: string) {
    this.folder = join(dataDir, 'postgres');
    this.ownerFile = join(this.folder, 'owner.json');
    this.pidFile = join(this.folder, 'cluster', 'postmaster.pid');
  }

  /** Makes the folder this process's, and gives the user that PostgreSQL must run as, if that is another. */
  async take(): Promise<GuardOrders['user']> {
    try {
      mkdirSync(this.dataDir, { recursive: true });
      mkdirSync(this.folder, { recursive: true, mode: 0o700 });
      this.lock();
    } catch (error) {
      if (error instanceof UserError) throw error;
      throw new UserError(`Cannot use ${this.dataDir}: ${messageOf(error)}. Give a --data-dir that you may write to.`);
    }
    await this.stopOrphan();
    const passwordFile = join(this.folder, 'password');
    if (!readIfThere(passwordFile)) writeFileSync(passwordFile, randomBytes(24).toString('hex'), { mode: 0o600 });
    if (process.getuid?.() !== 0) return undefined;
    const { uid, gid } = statSync(this.folder);
    const user = uid ? { uid, gid } : systemUser();
    for (const path of [this.folder, passwordFile]) chownSync(path, user.uid, user.gid);
    return user;
  }

  release(): void {
    rmSync(this.ownerFile, { force: true });
  }

  /** The server's URL, once it takes connections. */
  url(): string | undefined {
    const [, , , port, , , , status] = readIfThere(this.pidFile)?.split('\n') ?? [];
    if (status?.trim() !== 'ready') return undefined;
    return `postgresql://ionogrid:${readIfThere(join(this.folder, 'password'))}@127.0.0.1:${port}/postgres`;
  }

  /** Zero if the server has never run. */
  lastPort(): number {
    return Number(/port=(\d+)/.exec(readIfThere(join(this.folder, 'cluster', 'postmaster.opts')) ?? '')?.[1] ?? 0);
  }

  log(): string {
    return readIfThere(join(this.folder, 'server.log'))?.trim().split('\n').slice(-3).join(' ') ?? '';
  }

  /** The id of the living process that owns the folder. */
  owner(): number | undefined {
    const { pid, identity } = JSON.parse(readIfThere(this.ownerFile) || '{}') as { pid?: number; identity?: string };
    return pid && identity && identityOf(pid) === identity ? pid : undefined;
  }

  private lock(): void {
    const inUse = (): UserError =>
      new UserError(
        `${this.dataDir} is in use by another ionogrid (process ${this.owner() ?? 'starting'}). ` +
          'Wait for it to end, or give another --data-dir.',
      );
    if (this.owner()) throw inUse();
    if (existsSync(this.ownerFile)) rmSync(this.ownerFile, { force: true });
    try {
      writeFileSync(this.ownerFile, JSON.stringify({ pid: process.pid, identity: identityOf(process.pid) }), {
        flag: 'wx',
      });
    } catch (error) {
      throw (error as { code?: string }).code === 'EEXIST' ? inUse() : error;
    }
  }

  /** A killed owner's server may still be stopping, or may have lost its guard too. */
  private async stopOrphan(): Promise<void> {
    const pid = Number(readIfThere(this.pidFile)?.split('\n')[0]);
    const isOurs = (): boolean => {
      if (!identityOf(pid)?.startsWith('postgres')) return false;
      const workingFolder = statSync(`/proc/${pid}/cwd`, { throwIfNoEntry: false });
      return process.platform !== 'linux' || workingFolder?.ino === statSync(join(this.folder, 'cluster')).ino;
    };
    if (!(pid > 0)) return;
    if (isOurs()) process.kill(pid, 'SIGINT');
    for (const started = Date.now(); isOurs(); await sleep(50)) {
      if (Date.now() - started > STOP_WAIT_MS) {
        throw new UserError(
          `An earlier PostgreSQL (process ${pid}) still holds ${this.dataDir}. Stop it and try again.`,
        );
      }
    }
    rmSync(this.pidFile, { force: true });
  }
}
