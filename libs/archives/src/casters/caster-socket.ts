import type { StreamAddress } from '@ionogrid/config';
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { type Address, addressOf, authorityOf, proxyFor, ProxyRefusal, secured, tunnel } from '../proxy';

export interface CasterConnection {
  socket: Socket;
  /** Set if the other end is a proxy that is to pass the request on. */
  proxy?: URL;
}

async function ready(socket: Socket, event: 'connect' | 'secureConnect', signal: AbortSignal): Promise<Socket> {
  await once(socket, event, { signal }).catch((error: unknown) => {
    socket.on('error', () => undefined).destroy();
    throw error;
  });
  return socket;
}

function direct(address: Address, isSecure: boolean, signal: AbortSignal): Promise<Socket> {
  return isSecure ? ready(secured(address), 'secureConnect', signal) : ready(connect(address), 'connect', signal);
}

/** NTRIP uses http_proxy, and over TLS https_proxy. Many proxies allow no tunnel to port 2101, but pass a request on. */
export async function connectCaster(
  { protocol, host, port }: StreamAddress,
  signal: AbortSignal,
): Promise<CasterConnection> {
  const [address, isSecure] = [{ host, port }, protocol === 'ntrips'];
  const proxy = protocol === 'tcp' ? undefined : proxyFor(`${isSecure ? 'https' : 'http'}://${authorityOf(address)}`);
  if (!proxy) return { socket: await direct(address, isSecure, signal) };
  try {
    const socket = await tunnel(proxy, address, signal);
    return { socket: isSecure ? await ready(secured(address, socket), 'secureConnect', signal) : socket };
  } catch (error) {
    if (isSecure || (error instanceof ProxyRefusal && error.statusCode === 407)) throw error;
    return { socket: await direct(addressOf(proxy), proxy.protocol === 'https:', signal), proxy };
  }
}
