import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { hasRelease } from './release';

export function findProgram(name) {
  return (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => join(folder, name))
    .find(existsSync);
}

/** A path under the real data's folder. */
export function realData(...parts) {
  return resolve(process.env.IONOGRID_TEST_DATA ?? '', ...parts);
}

/** Debian's packages are for its own Python, which need not be the first on the PATH. */
export const XARRAY_PYTHON = existsSync('/usr/bin/python3') ? '/usr/bin/python3' : 'python3';

/** Where Debian keeps PostgreSQL's programs. The embedded one has no pg_dump. */
export function systemPostgresFolder() {
  const root = '/usr/lib/postgresql';
  return (existsSync(root) ? readdirSync(root) : [])
    .map((version) => join(root, version, 'bin'))
    .findLast((folder) => existsSync(join(folder, 'initdb')));
}

const NEEDS = {
  data: ['the real data (set IONOGRID_TEST_DATA)', () => process.env.IONOGRID_TEST_DATA && existsSync(realData())],
  buildah: ['buildah, as root', () => findProgram('buildah') && process.getuid!() === 0],
  chromium: ['chromium', () => findProgram('chromium')],
  compose: ['docker-compose', () => findProgram('docker-compose')],
  gdal: ['GDAL', () => findProgram('gdallocationinfo')],
  imageNode: [
    "the image's Node (set IONOGRID_TEST_IMAGE_NODE to its program)",
    () => process.env.IONOGRID_TEST_IMAGE_NODE,
  ],
  installs: ['leave to install packages (set IONOGRID_TEST_INSTALLS=1)', () => process.env.IONOGRID_TEST_INSTALLS],
  kustomize: ['kustomize or kubectl', () => findProgram('kustomize') ?? findProgram('kubectl')],
  ncdump: ['ncdump', () => findProgram('ncdump')],
  namespaces: ['ip and nft, as root', () => findProgram('ip') && findProgram('nft') && process.getuid!() === 0],
  pgbouncer: ['pgbouncer', () => findProgram('pgbouncer')],
  postgresql: ["the system's PostgreSQL, with pg_dump", systemPostgresFolder],
  promtool: ['promtool', () => findProgram('promtool')],
  redis: ['redis-server', () => findProgram('redis-server')],
  release: ['release 0.2.0 in the clone (git fetch --unshallow)', hasRelease],
  rtklib: ['RTKLIB', () => findProgram('rnx2rtkp')],
  time: ['some minutes more (set IONOGRID_TEST_LONG=1)', () => process.env.IONOGRID_TEST_LONG],
  xarray: ['Python with xarray and SciPy', () => spawnSync(XARRAY_PYTHON, ['-c', 'import xarray, scipy']).status === 0],
};

/** `describe` for tests that need something outside the project. They skip aloud without it, and fail in CI. */
export function describeWith(needs: (keyof typeof NEEDS)[], title, body) {
  const missing = needs.filter((need) => !(NEEDS[need][1] as () => unknown)()).map((need) => NEEDS[need][0]);
  if (!missing.length) return describe(title, body);
  const reason = `${title}: needs ${missing.join(' and ')}`;
  if (process.env.IONOGRID_TEST_NO_SKIP) {
    return test(title, () => {
      throw new Error(reason);
    });
  }
  process.stderr.write(`SKIPPED ${reason}\n`);
  return test.skip(reason, body);
}

/** Call at the top of a test file that judges the layered model's values. It lifts jest.config.js's limit on its rays. */
export function atFullAccuracy() {
  delete process.env.IONOGRID_LAYERED_RAYS;
}
