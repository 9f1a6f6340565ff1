import { messageOf, UserError } from '@ionogrid/common';
import { isUntrusted } from '@ionogrid/store';
import { Cluster, Redis, type RedisOptions } from 'ioredis';
import { isIP } from 'node:net';
import { sentinelOptionsOf } from './url';
import type { RedisClient, Watchdog } from './watchdog';

export interface RedisAccess {
  client: RedisClient;
  /** Starts every key. In braces it is a hash tag, which keeps all of them in one slot of a cluster. */
  prefix: string;
}

const PREFIX = 'ionogrid';
const SENTINEL_WAIT_MS = 3000;
const SENTINEL_PAUSE_MS = 1000;
/** A server that is loading its data is asked this often, lest it be taken for silent. */
const LOADING_POLL_MS = 1000;
/** Includes the TLS handshake, for which ioredis's own second is too short while a process starts on a busy node. */
const SLOTS_WAIT_MS = 6000;
const COMMON = { maxRetriesPerRequest: null, maxLoadingRetryTime: LOADING_POLL_MS };

async function connected<Client extends RedisClient>(
  client: Client,
  remedy = 'Check REDIS_URL and the server.',
): Promise<Client> {
  let cause: unknown;
  client.on('error', (error: unknown) => (cause = error));
  try {
    await client.connect();
    return client;
  } catch (error) {
    const advice = isUntrusted(cause)
      ? "Check the host's name, and give its authority's certificate in NODE_EXTRA_CA_CERTS."
      : remedy;
    throw new UserError(`Cannot connect to Redis: ${messageOf(cause ?? error).replace(/\.$/, '')}. ${advice}`);
  }
}

/** Each new connection asks the sentinels for the primary. */
async function throughSentinels(options: RedisOptions, watchdog: Watchdog): Promise<RedisAccess> {
  let hasConnected = false;
  const client = new Redis({
    ...options,
    ...COMMON,
    lazyConnect: true,
    sentinelCommandTimeout: SENTINEL_WAIT_MS,
    // At the start, one round in vain is an error.
    sentinelRetryStrategy: () => (hasConnected ? SENTINEL_PAUSE_MS : null),
  });
  const remedy =
    "Check the sentinels and the primary's name in REDIS_URL. If the sentinels have a password, add ?sentinelPassword=PASSWORD. " +
    "For a private authority's certificate, set NODE_EXTRA_CA_CERTS.";
  await connected(watchdog.watch(client), remedy);
  hasConnected = true;
  return { client, prefix: PREFIX };
}

/** A sentinel passes the handshake, but runs no data commands. */
function refuseSentinel(info: string, { protocol, host }: URL): void {
  if (!/^(redis|server)_mode:sentinel/m.test(info)) return;
  const names = [...info.matchAll(/^master\d+:name=([^,]+)/gm)].map(([, name]) => name);
  const url = `${protocol.replace(':', '+sentinel:')}//${host}/${names.length === 1 ? names[0] : 'PRIMARY_NAME'}`;
  throw new UserError(
    `REDIS_URL leads to a Redis sentinel, which watches ${names.join(', ') || 'no primary'}. ` +
      `Write it as ${url}, with commas before any further sentinels.`,
  );
}

/** Finds out whether the server is one node of a cluster, a cluster behind a proxy, or plain. */
export async function connectRedis(url: string, watchdog: Watchdog): Promise<RedisAccess> {
  const sentinelOptions = sentinelOptionsOf(url);
  if (sentinelOptions) return throughSentinels(sentinelOptions, watchdog);
  const address = new URL(url.replace('@/', '@localhost/'));
  const { protocol, hostname } = address;
  // Managed servers may tell their tenants apart by the name in the handshake.
  const tls =
    protocol === 'rediss:' ? { servername: isIP(hostname.replace(/^\[|\]$/g, '')) ? undefined : hostname } : undefined;
  const first = await connected(watchdog.watch(new Redis(url, { ...COMMON, lazyConnect: true, ...(tls && { tls }) })));
  const info = await first.info();
  refuseSentinel(info, address);
  if (!/^cluster_enabled:1/m.test(info)) {
    const isSharded = await first.exists(`${PREFIX}:a`, `${PREFIX}:b`).then(
      () => false,
      (error: unknown) => /CROSSSLOT/.test(messageOf(error)),
    );
    return { client: first, prefix: isSharded ? `{${PREFIX}}` : PREFIX };
  }
  first.disconnect();
  const { host, port, username, password } = first.options;
  const cluster = new Cluster([{ host, port }], {
    lazyConnect: true,
    slotsRefreshTimeout: SLOTS_WAIT_MS,
    // A certificate is for the node's name, so that must not be turned into an address.
    dnsLookup: (name, done) => done(null, name),
    redisOptions: { username, password, tls, ...COMMON },
  });
  return { client: await connected(watchdog.watch(cluster)), prefix: `{${PREFIX}}` };
}
