import { messageOf } from '@ionogrid/common';
import { type IncomingMessage, request as requestHttp } from 'node:http';
import { request as requestHttps } from 'node:https';
import { BlockList, isIP, type Socket } from 'node:net';
import { connect as connectSecurely, type TLSSocket } from 'node:tls';
import { getProxyForUrl } from 'proxy-from-env';

export interface Address {
  host: string;
  port: number;
}

export class ProxyRefusal extends Error {
  constructor(
    proxy: URL,
    readonly statusCode = 0,
  ) {
    const remedy =
      statusCode === 407 ? "Put its login into the proxy variable's URL." : 'Check the proxy variables, and no_proxy.';
    super(`The proxy ${proxy.host} answered with status ${statusCode}. ${remedy}`);
  }
}

/** As in curl, a name in no_proxy covers its subdomains, and an address may be a CIDR range. proxy-from-env knows the other forms. */
function isExempt(url: string): boolean {
  const { host } = addressOf(new URL(url));
  const familyOf = (address: string): 'ipv4' | 'ipv6' => (isIP(address) === 6 ? 'ipv6' : 'ipv4');
  return (process.env.no_proxy || process.env.NO_PROXY || '')
    .toLowerCase()
    .split(/[\s,]+/)
    .some((entry) => {
      const [name, bits] = entry.replace(/^\.|\.$|[[\]]/g, '').split('/');
      if (!isIP(host)) return !!name && `.${host.replace(/\.$/, '')}`.endsWith(`.${name}`);
      const mostBits = isIP(name) === 6 ? 128 : 32;
      if (isIP(name) !== isIP(host) || !/^\d+$/.test(bits ?? '0') || Number(bits) > mostBits) return false;
      const range = new BlockList();
      range.addSubnet(name, Number(bits ?? mostBits), familyOf(name));
      return range.check(host, familyOf(host));
    });
}

/** The proxy that http_proxy, https_proxy or all_proxy names for a URL, unless no_proxy exempts it. */
export function proxyFor(url: string): URL | undefined {
  const named = getProxyForUrl(url);
  if (!named || isExempt(url)) return undefined;
  // A value with no scheme is given the URL's own, but such a proxy speaks plain HTTP.
  const isBare = !Object.entries(process.env).some(([name, value]) => /_proxy$/i.test(name) && value === named);
  const proxy = URL.canParse(named) ? new URL(isBare ? named.replace(/^https:/, 'http:') : named) : undefined;
  if (proxy?.protocol === 'http:' || proxy?.protocol === 'https:') return proxy;
  throw new Error('A proxy variable is not a URL like http://proxy.example.org:3128. SOCKS proxies are not supported.');
}

export function addressOf({ hostname, port, protocol }: URL): Address {
  return { host: hostname.replace(/^\[|\]$/g, ''), port: Number(port) || (protocol === 'https:' ? 443 : 80) };
}

export function authorityOf({ host, port }: Address): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}

export function proxyLogin({ username, password }: URL): Record<string, string> {
  const login = Buffer.from(`${decodeURIComponent(username)}:${decodeURIComponent(password)}`).toString('base64');
  return username ? { 'Proxy-Authorization': `Basic ${login}` } : {};
}

/** TLS to a host, over a tunnel if one is given. */
export function secured({ host, port }: Address, socket?: Socket): TLSSocket {
  return connectSecurely({ host, port, socket, servername: isIP(host) ? undefined : host });
}

/** A connection to `target`, by HTTP's CONNECT. */
export function tunnel(proxy: URL, target: Address, signal: AbortSignal): Promise<Socket> {
  const path = authorityOf(target);
  const options = {
    ...addressOf(proxy),
    method: 'CONNECT',
    path,
    headers: { Host: path, ...proxyLogin(proxy) },
    signal,
    agent: false,
  };
  return new Promise((resolve, reject) => {
    (proxy.protocol === 'https:' ? requestHttps : requestHttp)(options)
      .on('connect', ({ statusCode }: IncomingMessage, socket: Socket) => {
        if (statusCode === 200) return resolve(socket);
        socket.destroy();
        reject(new ProxyRefusal(proxy, statusCode));
      })
      .on('error', (error) => reject(new Error(`The proxy ${proxy.host} cannot be reached (${messageOf(error)}).`)))
      .end();
  });
}
