// Bundles apps into dist/<app>/. Usage: node tools/build.mjs [APP...]
import { copyFileSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import './build-kernels.mjs';
import { decoratorMetadata } from './decorator-metadata.mjs';

const root = fileURLToPath(new URL('..', import.meta.url));
const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

/** These come as over a thousand small files, and loading those took most of a process's start. */
const BUNDLED = /^(@nestjs\/|(rxjs|kysely|zod|yaml|commander|pg|pg-copy-streams|bullmq|ioredis|prom-client)$)/;
/** NestJS asks for these only if they are used. */
const NEST_OPTIONS = ['@nestjs/microservices', '@nestjs/websockets', 'class-transformer', 'class-validator'];
const EXTERNAL = [...Object.keys(manifest.dependencies).filter((name) => !BUNDLED.test(name)), ...NEST_OPTIONS];

async function buildApp(app) {
  const source = join(root, 'apps', app, 'src');
  const outdir = join(root, 'dist', app);
  // Beside main.ts, an app may have programs that it starts: its worker thread, or the database's guard.
  const entries = readdirSync(source).filter((name) => name === 'main.ts' || name.endsWith('.entry.ts'));
  rmSync(outdir, { recursive: true, force: true });
  await build({
    entryPoints: entries.map((name) => ({ in: join(source, name), out: basename(name).split('.')[0] })),
    outdir,
    absWorkingDir: root,
    bundle: true,
    platform: 'node',
    target: 'node20',
    sourcemap: 'linked',
    minifyWhitespace: true,
    lineLimit: 200,
    legalComments: 'linked',
    sourcesContent: false,
    external: EXTERNAL,
    plugins: [decoratorMetadata],
    logLevel: 'warning',
  });
}

// The page runs in a browser and asks nothing of other hosts, so its libraries and coastlines go with it.
async function buildViewer() {
  const source = join(root, 'apps', 'viewer', 'src');
  const outdir = join(root, 'dist', 'viewer');
  rmSync(outdir, { recursive: true, force: true });
  await build({
    entryPoints: ['index.html', 'main.ts', 'style.css'].map((name) => ({
      in: join(source, name),
      out: name.split('.')[0],
    })),
    outdir,
    absWorkingDir: root,
    bundle: true,
    minify: true,
    platform: 'browser',
    target: 'es2022',
    loader: { '.html': 'copy' },
    logLevel: 'warning',
  });
  // The page uses the first. Release 0.1.0 served the second, so it stays.
  for (const name of ['countries-50m.json', 'land-50m.json'])
    copyFileSync(join(root, 'node_modules', 'world-atlas', name), join(outdir, name));
}

const apps = process.argv.length > 2 ? process.argv.slice(2) : readdirSync(join(root, 'apps'));
await Promise.all(apps.map((app) => (app === 'viewer' ? buildViewer() : buildApp(app))));
