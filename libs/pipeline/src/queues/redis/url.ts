import type { RedisOptions, SentinelAddress } from 'ioredis';

const SENTINEL_URL = /^redis(s?)\+sentinel:\/\/(?:([^/?#]*)@)?([^/?#@]+)\/([^/?#]+)(?:\/(\d*))?(?:\?([^#]*))?$/;
const SENTINEL_PORT = 26379;
const SENTINEL_PARAMETERS = ['sentinelUsername', 'sentinelPassword'];

function addressOf(text: string): SentinelAddress {
  const { hostname, port } = new URL(`redis://${text}`);
  if (!hostname) throw new TypeError('A sentinel has no host.');
  return { host: hostname.replace(/^\[|\]$/g, ''), port: Number(port || SENTINEL_PORT) };
}

/**
 * Reads `redis[s]+sentinel://[user:password@]host[:port],…/PRIMARY_NAME[/db][?sentinelUsername=…&sentinelPassword=…]`.
 * Gives nothing for any other text.
 */
export function sentinelOptionsOf(url: string): RedisOptions | undefined {
  const match = SENTINEL_URL.exec(url);
  if (!match) return undefined;
  const [, secure, login = '', hosts, name, db, query = ''] = match;
  // In a password, a plus is not a space.
  const parameters = new URLSearchParams(query.replaceAll('+', '%2B'));
  if ([...parameters.keys()].some((key) => !SENTINEL_PARAMETERS.includes(key))) return undefined;
  try {
    const [username, ...password] = login.split(':').map(decodeURIComponent);
    return {
      sentinels: hosts.split(',').map(addressOf),
      name: decodeURIComponent(name),
      db: Number(db ?? 0),
      username: username || undefined,
      password: password.join(':') || undefined,
      ...Object.fromEntries(parameters),
      ...(secure && { tls: {}, sentinelTLS: {}, enableTLSForSentinelMode: true }),
    };
  } catch {
    return undefined;
  }
}

export function isRedisUrl(url: string): boolean {
  return /^rediss?:\/\//.test(url) ? URL.canParse(url.replace('@/', '@localhost/')) : !!sentinelOptionsOf(url);
}
