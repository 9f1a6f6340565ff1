import { existsSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';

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

const NEEDS = {
  data: ['the real data (set IONOGRID_TEST_DATA)', () => process.env.IONOGRID_TEST_DATA && existsSync(realData())],
  chromium: ['chromium', () => findProgram('chromium')],
  compose: ['docker-compose', () => findProgram('docker-compose')],
  installs: ['leave to install packages (set IONOGRID_TEST_INSTALLS=1)', () => process.env.IONOGRID_TEST_INSTALLS],
  kustomize: ['kustomize or kubectl', () => findProgram('kustomize') ?? findProgram('kubectl')],
  ncdump: ['ncdump', () => findProgram('ncdump')],
  redis: ['redis-server', () => findProgram('redis-server')],
  rtklib: ['RTKLIB', () => findProgram('rnx2rtkp')],
};

/** `describe` for tests that need something outside the project. They skip aloud without it, and fail in CI. */
export function describeWith(needs: (keyof typeof NEEDS)[], title, body) {
  const missing = needs.filter((need) => !NEEDS[need][1]()).map((need) => NEEDS[need][0]);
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
