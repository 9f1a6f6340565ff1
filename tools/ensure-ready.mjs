// Installs and builds whatever is missing or out of date, so that `npm start` and `npm test` need only Node.
import { statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const changedMs = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
if (
  changedMs('node_modules/.package-lock.json') < changedMs('package-lock.json') ||
  !changedMs('node_modules/esbuild')
) {
  await import('./install.mjs');
}
await import('./build.mjs');
