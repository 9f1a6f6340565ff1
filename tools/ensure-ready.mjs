// Installs and builds whatever is missing or out of date, so that `npm start` and `npm test` need only Node.
import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

function run(command) {
  const { status } = spawnSync(command, { shell: true, stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

const changedMs = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
if (
  changedMs('node_modules/.package-lock.json') < changedMs('package-lock.json') ||
  !changedMs('node_modules/esbuild')
) {
  // The flags of an outer `npm install --global` or `npm pack --dry-run` reach this one too.
  run('npm ci --global=false --dry-run=false --include=dev --no-audit --no-fund');
}
await import('./build.mjs');
