// Measures the performance targets, some against release 0.2.0. Usage: npm run bench -- [ROW...]
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { decoratorMetadata } from '../tools/decorator-metadata.mjs';

const ROWS = [
  'kernels',
  'arcs',
  'inspect',
  'paper',
  'final',
  'hour',
  'streaming',
  'live',
  'week',
  'scale',
  'replicas',
  'cluster',
  'sql',
  'slant',
  'stages',
  'large',
  'storm',
  'flood',
  'backlog',
  'decade',
  'correct',
  'rovers',
  'streamed',
];
const root = fileURLToPath(new URL('..', import.meta.url));
// Out of the package, and three folders deep, as the test helpers find the root from there.
const outdir = join(root, 'node_modules', '.cache', 'ionogrid-bench');

async function runRow(row) {
  const { dependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const outfile = join(outdir, `${row}.js`);
  await build({
    stdin: {
      contents: `import { measure } from './rows/${row}'; import { runRow } from './row'; runRow(measure);`,
      resolveDir: join(root, 'bench'),
    },
    outfile,
    tsconfig: join(root, 'tsconfig.base.json'),
    bundle: true,
    platform: 'node',
    target: 'node20',
    external: Object.keys(dependencies),
    plugins: [decoratorMetadata],
    logLevel: 'warning',
  });
  console.log(row);
  // A process for each row, so that none inherits another's heap or compiled code.
  if (spawnSync(process.execPath, [outfile], { stdio: 'inherit' }).status !== 0) process.exitCode = 1;
}

const named = process.argv.slice(2);
const unknown = named.filter((row) => !ROWS.includes(row));
if (unknown.length) {
  console.error(`There is no row ${unknown.join(', ')}. Choose from ${ROWS.join(', ')}.`);
  process.exit(2);
}
for (const row of named.length ? named : ROWS) await runRow(row);
