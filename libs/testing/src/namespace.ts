import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { SilentProxy } from './silent-proxy';

/** In the namespace, it passes each port of loopback to the Unix socket of that name. */
const BRIDGE = `
const net = require('node:net');
const ports = process.argv.slice(1);
let listening = 0;
for (const port of ports) net.createServer((near) => {
  const far = net.connect('./' + port);
  for (const [from, to] of [[near, far], [far, near]]) from.on('error', () => to.destroy()).pipe(to);
}).listen(port, '127.0.0.1', () => ++listening === ports.length && console.log('ready'));`;

/** A network namespace with only loopback, in which some ports lead to the same ports outside, and can lose packets. */
export class Namespace {
  private readonly folder = mkdtempSync(join(tmpdir(), 'ionogrid-net-'));
  private readonly name = basename(this.folder);
  /** A program that runs Node in the namespace. */
  readonly node = join(this.folder, 'node');
  private proxies: SilentProxy[];
  private bridge;

  static async reaching(ports: number[]) {
    const own = new Namespace();
    execFileSync('ip', ['netns', 'add', own.name]);
    own.run('ip', ['link', 'set', 'lo', 'up']);
    writeFileSync(own.node, `#!/bin/sh\nexec ip netns exec ${own.name} '${process.execPath}' "$@"\n`);
    chmodSync(own.node, 0o755);
    own.proxies = await Promise.all(ports.map((port) => SilentProxy.to(port, join(own.folder, `${port}`))));
    own.bridge = spawn(own.node, ['-e', BRIDGE, ...ports.map(String)], { cwd: own.folder });
    await once(own.bridge.stdout, 'data');
    return own;
  }

  /** Drops that share of the packets to and from the ports, in place of any earlier rule. */
  lose(percent: number, ports: number[] = []) {
    const chance = percent < 100 ? `numgen random mod 100 < ${percent}` : '';
    const rules = percent ? ['sport', 'dport'].map((side) => `tcp ${side} { ${ports} } ${chance} drop`) : [];
    const chain = 'add chain inet loss in { type filter hook input priority 0; }';
    this.run('nft', [
      ['flush ruleset', 'add table inet loss', chain, ...rules.map((rule) => `add rule inet loss in ${rule}`)].join(
        '; ',
      ),
    ]);
  }

  async stop() {
    this.bridge.kill('SIGKILL');
    await Promise.all(this.proxies.map((proxy) => proxy.stop()));
    execFileSync('ip', ['netns', 'delete', this.name]);
    rmSync(this.folder, { recursive: true, force: true });
  }

  private run(program, words) {
    execFileSync('ip', ['netns', 'exec', this.name, program, ...words]);
  }
}
