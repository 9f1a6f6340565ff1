import { spawn, spawnSync } from 'node:child_process';
import { chownSync, existsSync, mkdirSync, openSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';

export interface GuardOrders {
  binFolder: string;
  /** Holds the password, the log and the cluster. */
  folder: string;
  /** PostgreSQL refuses to run as root. */
  user?: { uid: number; gid: number };
  settings: Record<string, string | number>;
  /** Folders to remove once the server has stopped. */
  scratch: string[];
}

/**
 * The programs start inside their cluster. Under root they reach it through that, since the user that they run as
 * may not be let through the folders above it, such as /root.
 */
function clusterPath({ user }: GuardOrders, cluster: string): string {
  return user && process.platform === 'linux' ? '/proc/self/cwd' : cluster;
}

/** Made under another name first, so that an interrupted start leaves no half cluster. */
function createCluster(orders: GuardOrders, cluster: string, log: number): void {
  const draft = `${cluster}.${process.pid}`;
  orders.scratch.push(draft);
  mkdirSync(draft, { mode: 0o700 });
  if (orders.user) chownSync(draft, orders.user.uid, orders.user.gid);
  const flags = [
    '--username=ionogrid',
    '--pwfile=../password',
    '--auth=scram-sha-256',
    '--encoding=UTF8',
    '--no-locale',
  ];
  const { status } = spawnSync(join(orders.binFolder, 'initdb'), [...flags, '--no-sync', clusterPath(orders, draft)], {
    cwd: draft,
    stdio: ['ignore', log, log],
    ...orders.user,
  });
  if (status !== 0) process.exit(1);
  renameSync(draft, cluster);
}

/**
 * Runs PostgreSQL for as long as standard input stays open. The system closes it however the parent ends, by
 * `kill -9` too, so no server is left behind.
 */
export function guardPostgres(orders: GuardOrders): void {
  process.on('exit', () => orders.scratch.forEach((folder) => rmSync(folder, { recursive: true, force: true })));
  // A signal meant for the whole service must not take the database from under the parent's last jobs.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => undefined);
  const cluster = join(orders.folder, 'cluster');
  const log = openSync(join(orders.folder, 'server.log'), 'w');
  if (!existsSync(cluster)) createCluster(orders, cluster, log);

  const settings = Object.entries(orders.settings).flatMap(([name, value]) => ['-c', `${name}=${value}`]);
  const server = spawn(join(orders.binFolder, 'postgres'), ['-D', clusterPath(orders, cluster), ...settings], {
    cwd: cluster,
    stdio: ['ignore', log, log],
    ...orders.user,
  });
  server.on('exit', (status) => process.exit(status ?? 1));
  // SIGINT is PostgreSQL's fast shutdown. It is repeated, as a server that is still starting may miss it.
  process.stdin.resume().on('close', () => {
    server.kill('SIGINT');
    setInterval(() => server.kill('SIGINT'), 500);
  });
}
