import { launch, scratchFolders, shell } from '@ionogrid/testing';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';

const scratch = scratchFolders();

describe('the install step, from a registry on loopback', () => {
  const manifest = { name: 'tiny', version: '1.0.0' };
  let tarball, registry;
  let repliesToBreak = 0;
  const server = createServer(({ url }, reply) => {
    if (url === '/tiny.tgz') return reply.end(tarball);
    if (url !== '/tiny') return reply.writeHead(404).end();
    const versions = { '1.0.0': { ...manifest, dist: { tarball: `${registry}/tiny.tgz` } } };
    const body = JSON.stringify({ name: 'tiny', versions });
    reply.writeHead(200, { 'content-type': 'application/json', 'content-length': body.length });
    return repliesToBreak-- > 0 ? reply.write(body.slice(0, 10), () => reply.destroy()) : reply.end(body);
  });

  beforeAll(async () => {
    const folder = scratch();
    await shell('mkdir package; echo "$JSON" > package/package.json; tar -czf tiny.tgz package', folder, {
      JSON: JSON.stringify(manifest),
    });
    tarball = readFileSync(join(folder, 'tiny.tgz'));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    registry = `http://127.0.0.1:${(server.address() as any).port}`;
  });
  afterAll(() => server.close());

  async function install(name) {
    const cwd = scratch();
    const project = { dependencies: { [name]: '1.0.0' } };
    const packages = { '': project, [`node_modules/${name}`]: { version: '1.0.0' } };
    writeFileSync(join(cwd, 'package.json'), JSON.stringify(project));
    writeFileSync(join(cwd, 'package-lock.json'), JSON.stringify({ lockfileVersion: 3, packages }));
    const env = {
      npm_config_registry: registry,
      npm_config_noproxy: '127.0.0.1',
      npm_config_cache: scratch(),
      npm_config_local_prefix: cwd,
      npm_config_update_notifier: 'false',
    };
    const { status, stderr } = await launch('tools/install.mjs', [], { cwd, env }).ended;
    return {
      status,
      retries: stderr.split('Trying again').length - 1,
      has: existsSync(join(cwd, 'node_modules', name)),
    };
  }

  test('goes on after a reply that breaks off', async () => {
    repliesToBreak = 1;
    expect(await install('tiny')).toEqual({ status: 0, retries: 1, has: true });
  });

  test('stops at once when the registry refuses', async () => {
    expect(await install('absent')).toEqual({ status: 1, retries: 0, has: false });
  });
});
