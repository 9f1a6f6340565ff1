import { UserError } from '@ionogrid/common';

/* How psql reads a URL: PostgreSQL's manual, "Connection Strings" and "SSL Support". `pg` knows only a part of that. */

export interface ServerState {
  isStandby: boolean;
  isReadOnly: boolean;
}

/** One way to reach one server. */
export interface Route {
  /** As `host:port`, for messages. */
  name: string;
  /** A URL that means to `pg` what the user's means to psql. */
  url: string;
  accepts(state: ServerState): boolean;
}

/** For each value of `target_session_attrs`, the tests of its passes through the hosts. */
const TARGETS: Record<string, Route['accepts'][]> = {
  any: [() => true],
  'read-write': [({ isReadOnly }) => !isReadOnly],
  'read-only': [({ isReadOnly }) => isReadOnly],
  primary: [({ isStandby }) => !isStandby],
  standby: [({ isStandby }) => isStandby],
  'prefer-standby': [({ isStandby }) => isStandby, () => true],
};

/** These two try again the other way. */
const SSL_TRIES: Record<string, string[] | undefined> = { prefer: ['prefer', 'disable'], allow: ['disable', 'prefer'] };

const PARTS = /^(postgres(?:ql)?:\/\/(?:[^/?#]*@)?)([^/?#]*)([^?]*)\??(.*)$/s;

function hostsOf(listed: string, settings: URLSearchParams): string[] {
  const [hosts, ports] = ['host', 'port'].map((key) => settings.get(key)?.split(','));
  if (!hosts || hosts.length === 1) return listed.split(',');
  for (const key of ['host', 'port']) settings.delete(key);
  return hosts.map((host, at) => {
    const name = host.startsWith('/') ? encodeURIComponent(host) : host.includes(':') ? `[${host}]` : host;
    return [name, ports?.[at] ?? ports?.[0] ?? []].flat().join(':');
  });
}

/** Left alone, `pg` would take `require` for `verify-full`. To psql it checks the certificate only against an `sslrootcert`. */
function withSslMode(given: URLSearchParams, mode?: string): string {
  const settings = new URLSearchParams(given);
  if (mode) settings.set('sslmode', mode);
  if (mode === 'require' || mode === 'prefer' || (mode === 'verify-ca' && settings.has('sslrootcert')))
    settings.set('uselibpqcompat', 'true');
  return settings.size ? `?${settings}` : '';
}

/** Whether each of its hosts makes a URL. */
export function isPostgresUrl(url: string): boolean {
  const [, start, hosts, path] = PARTS.exec(url) ?? [];
  return !!start && hosts.split(',').every((host) => URL.canParse(`${start}${host || 'localhost'}${path}`));
}

/** In the order to try them. Of several hosts, one that must write takes the first that can, unless the URL says otherwise. */
export function routesOf(url: string, mustWrite: boolean): Route[] {
  const [, start, listed = '', path, query] = PARTS.exec(url) ?? [];
  const settings = new URLSearchParams(query);
  const hosts = hostsOf(listed, settings);
  const target = settings.get('target_session_attrs') ?? (mustWrite && hosts.length > 1 ? 'read-write' : 'any');
  if (!Object.hasOwn(TARGETS, target))
    throw new UserError(
      `The database's URL has a wrong target_session_attrs. Give one of ${Object.keys(TARGETS).join(', ')}.`,
    );
  if (settings.get('sslrootcert') === 'system') {
    settings.delete('sslrootcert');
    settings.set('sslmode', 'verify-full');
  }
  const mode = settings.get('sslmode') ?? (process.env.PGSSLMODE || undefined);
  return TARGETS[target].flatMap((accepts) =>
    hosts.flatMap((name) =>
      (SSL_TRIES[mode ?? ''] ?? [mode]).map((own) => ({
        name,
        url: `${start}${name}${path}${withSslMode(settings, own)}`,
        accepts,
      })),
    ),
  );
}
