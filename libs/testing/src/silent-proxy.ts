import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';

/** A TCP proxy on loopback whose connections can fall silent, as behind a firewall that has forgotten them. */
export class SilentProxy {
  port: number;
  /** While it is set, new connections are accepted, and are silent too. */
  isBlackHole = false;
  private readonly sockets = new Set<Socket>();
  private readonly silent = new WeakSet<Socket>();
  private readonly server = createServer((near) => this.pass(near));

  private constructor(public targetPort: number) {}

  /** With a path, it listens on a Unix socket. */
  static async to(targetPort: number, path?: string) {
    const proxy = new SilentProxy(targetPort);
    await once(path ? proxy.server.listen(path) : proxy.server.listen(0, '127.0.0.1'), 'listening');
    proxy.port = (proxy.server.address() as any).port;
    return proxy;
  }

  /** The connections that exist pass no more bytes, and neither end hears of the other's closing. */
  silence() {
    for (const socket of this.sockets) this.silent.add(socket);
  }

  async stop() {
    for (const socket of this.sockets) socket.destroy();
    await new Promise((closed) => this.server.close(closed));
  }

  private pass(near: Socket) {
    const far = connect({ port: this.targetPort, host: '127.0.0.1' });
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      // Else Node would answer a goodbye by itself.
      from.allowHalfOpen = true;
      this.sockets.add(from.setNoDelay());
      if (this.isBlackHole) this.silent.add(from);
      from.on('data', (bytes) => this.silent.has(from) || to.write(bytes));
      from.on('end', () => this.silent.has(from) || to.end());
      from.on('error', () => undefined);
      from.on('close', () => {
        this.sockets.delete(from);
        if (!this.silent.has(from)) to.end();
      });
    }
  }
}
