import { UserError } from '@ionogrid/common';
import type { Config } from '@ionogrid/config';
import { isPostgresUrl } from '@ionogrid/store';
import { availableParallelism, hostname } from 'node:os';
import type { Logger } from 'pino';
import { isRedisUrl } from '../queues/redis/url';

/** How one process takes part in the pipeline. It is a class so that NestJS can inject it. */
export abstract class ProcessSettings {
  abstract readonly databaseUrl: string;
  /** The same database with no pooler between, for what needs a session. */
  abstract readonly directUrl?: string;
  /** Where the API's readers go, such as a standby. */
  abstract readonly readerUrl?: string;
  /** Without it, the queues are in PostgreSQL. */
  abstract readonly redisUrl?: string;
  /** The script that the worker threads run. */
  abstract readonly workerProgram: string;
  abstract readonly log: Logger;
  /** Present in a service that was given one. Its collector then runs the sources. */
  abstract readonly config?: Config;
  /** For the caster: the address that HTTP listens on, and --ntrip-port if that was given. */
  abstract readonly ntrip?: { host: string; port?: string };
}

/** Names this machine in the queues of jobs that need its files. */
export const THIS_HOST = hostname().replace(/[^\w.-]/g, '_');

/** The value is kept out of the message, as it may hold a password. */
export function urlFromEnvironment(
  name: `DATABASE${'' | '_DIRECT' | '_READER'}_URL` | 'REDIS_URL',
): string | undefined {
  const url = process.env[name]?.trim();
  if (!url || (name === 'REDIS_URL' ? isRedisUrl(url) : isPostgresUrl(url))) return url || undefined;
  const example =
    name === 'REDIS_URL'
      ? 'redis://host:6379 or redis+sentinel://host:26379,host2:26379/PRIMARY_NAME'
      : 'postgresql://user:password@host:5432/database';
  throw new UserError(`${name} is not a URL like ${example}. Percent-encode any special characters in the password.`);
}

/** The servers beside DATABASE_URL. They count only when that is set. */
export function otherUrlsFromEnvironment(): Pick<ProcessSettings, 'directUrl' | 'readerUrl' | 'redisUrl'> {
  const [directUrl, readerUrl] = [urlFromEnvironment('DATABASE_DIRECT_URL'), urlFromEnvironment('DATABASE_READER_URL')];
  return { directUrl, readerUrl, redisUrl: urlFromEnvironment('REDIS_URL') };
}

function countFromEnvironment(name: string): number | undefined {
  const text = process.env[name];
  if (!text) return undefined;
  if (/^[1-9]\d?$/.test(text)) return Number(text);
  throw new UserError(`${name} is "${text}". Give a number from 1 to 99.`);
}

export function threadCount(): number {
  return countFromEnvironment('IONOGRID_THREADS') ?? Math.min(availableParallelism(), 4);
}

/** The most connections in this process's pool, if that is set. */
export function connectionCount(): number | undefined {
  return countFromEnvironment('IONOGRID_DB_CONNECTIONS');
}

/** The most connections for the API's readers. They follow the other setting down, unless they have their own. */
export function readerConnectionCount(): number {
  return countFromEnvironment('IONOGRID_DB_READER_CONNECTIONS') ?? Math.min(8, connectionCount() ?? 8);
}

/** It is stored with a product's settings, so that all replicas solve alike. */
export function layeredRaysFromEnvironment(): { layeredRays?: number } {
  const text = process.env.IONOGRID_LAYERED_RAYS;
  if (!text) return {};
  if (/^[1-9]\d{2,3}$/.test(text)) return { layeredRays: Number(text) };
  throw new UserError(`IONOGRID_LAYERED_RAYS is "${text}". Give a number from 100 to 9999.`);
}
