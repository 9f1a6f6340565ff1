import { messageOf, UserError } from '@ionogrid/common';
import { isUntrusted } from '@ionogrid/store';
import { Cluster, Redis } from 'ioredis';
import { isIP } from 'node:net';

export interface RedisAccess {
  client: Redis | Cluster;
  /** Starts every key. In braces it is a hash tag, which keeps all of them in one slot of a cluster. */
  prefix: string;
}

const PREFIX = 'ionogrid';

async function connected<Client extends Redis | Cluster>(client: Client): Promise<Client> {
  let cause: unknown;
  client.on('error', (error: unknown) => (cause = error));
  try {
    await client.connect();
    return client;
  } catch (error) {
    client.disconnect();
    const remedy = isUntrusted(cause)
      ? "Check the host's name, and give its authority's certificate in NODE_EXTRA_CA_CERTS."
      : 'Check REDIS_URL and the server.';
    throw new UserError(`Cannot connect to Redis: ${messageOf(cause ?? error)}. ${remedy}`);
  }
}

/** Finds out whether the server is one node of a cluster, a cluster behind a proxy, or plain. */
export async function connectRedis(url: string): Promise<RedisAccess> {
  const { protocol, hostname } = new URL(url.replace('@/', '@localhost/'));
  // Managed servers may tell their tenants apart by the name in the handshake.
  const tls =
    protocol === 'rediss:' ? { servername: isIP(hostname.replace(/^\[|\]$/g, '')) ? undefined : hostname } : undefined;
  const first = await connected(new Redis(url, { maxRetriesPerRequest: null, lazyConnect: true, ...(tls && { tls }) }));
  if (!/^cluster_enabled:1/m.test(await first.info())) {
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
    // A certificate is for the node's name, so that must not be turned into an address.
    dnsLookup: (name, done) => done(null, name),
    redisOptions: { username, password, tls, maxRetriesPerRequest: null },
  });
  return { client: await connected(cluster), prefix: `{${PREFIX}}` };
}
