import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, realpathSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ROOT } from './command';
import { findProgram } from './needs';
import { shell } from './shell';

const TOOLS = ['sh', 'env', 'ln', 'install', 'rm', 'uname'];

/** A stand-in for the official Node image, from this machine's files: a shell, a few tools, npm, and the given Node. */
function layBase(root, node) {
  const copy = (from, to = from) => cpSync(realpathSync(from), join(root, to), { recursive: true });
  const programs = [...TOOLS.map((name) => [findProgram(name), `usr/bin/${name}`]), [node, 'usr/local/bin/node']];
  // A Node that has libraries of its own finds them in ../lib, so they move with it.
  const prefix = join(realpathSync(node), '../..');
  const placeOf = (library) =>
    library.startsWith(`${prefix}/bin/../`) ? library.replace(prefix, 'usr/local') : library;
  for (const [from, to] of programs) {
    copy(from, to);
    for (const library of execFileSync('ldd', [from], { encoding: 'utf8' }).match(/\/\S+/g)!)
      copy(library, placeOf(library));
  }
  // Native packages use parts of the C library that Node does not.
  const libraries = dirname(/\/\S+libc\.so\.6/.exec(execFileSync('ldd', [node], { encoding: 'utf8' }))![0]);
  for (const name of ['librt.so.1', 'libutil.so.1']) copy(join(libraries, name));
  copy(join(realpathSync(findProgram('npm')!), '../..'), 'usr/local/lib/npm');
  symlinkSync('../lib/npm/bin/npm-cli.js', join(root, 'usr/local/bin/npm'));
  symlinkSync('usr/bin', join(root, 'bin'));
  mkdirSync(join(root, 'tmp'), { mode: 0o1777 });
}

/** The build's npm uses this machine's cache, settings and certificates. They are mounted, and so do not enter the image. */
async function npmAccess() {
  const [cache, userconfig, globalconfig, cafile, registry] = await Promise.all(
    ['cache', 'userconfig', 'globalconfig', 'cafile', 'registry'].map(async (key) =>
      (await shell(`npm config get ${key}`, ROOT)).trim(),
    ),
  );
  const authorities = process.env.NODE_EXTRA_CA_CERTS;
  return {
    mounts: [cache, userconfig, globalconfig, cafile, authorities]
      .filter((path) => path && existsSync(path))
      .map((path) => `${path}:${path}`),
    settings: [
      ...Object.entries({ cache, userconfig, globalconfig, registry, prefer_offline: true }).map(
        ([key, value]) => `npm_config_${key}=${value}`,
      ),
      ...(authorities ? [`NODE_EXTRA_CA_CERTS=${authorities}`] : []),
    ],
  };
}

/** Builds the Dockerfile with buildah, all within `folder`, and pulls nothing. Gives the image's files and settings. */
export async function buildImage(folder, node) {
  const [base, store] = ['base', 'store'].map((name) => join(folder, name));
  const [, baseName] = /^FROM (\S+)/m.exec(readFileSync(join(ROOT, 'Dockerfile'), 'utf8'))!;
  const quoted = (word) => `'${word.replaceAll("'", "'\\''")}'`;
  const buildah = async (...words) =>
    (
      await shell(
        ['buildah', '--root', store, '--runroot', `${store}.run`, '--storage-driver', 'vfs', ...words]
          .map(quoted)
          .join(' '),
        ROOT,
      )
    ).trim();
  const { mounts, settings } = await npmAccess();

  layBase(base, node);
  const container = await buildah('from', 'scratch');
  await buildah('add', container, base, '/');
  await buildah(
    'config',
    ...['PATH=/usr/local/bin:/usr/bin', ...settings].flatMap((setting) => ['--env', setting]),
    container,
  );
  await buildah('commit', '--rm', container, `docker.io/library/${baseName}`);
  await buildah(
    'bud',
    '--isolation',
    'chroot',
    '--pull-never',
    '--ulimit=nofile=4096:4096',
    ...mounts.flatMap((mount) => ['-v', mount]),
    '-t',
    'ionogrid',
    '.',
  );

  const built = await buildah('from', '--pull-never', 'ionogrid');
  const { config } = JSON.parse(await buildah('inspect', '--type', 'image', 'ionogrid')).OCIv1;
  const root = await buildah('mount', built);
  const own = config.Env.filter((setting) => !settings.includes(setting) && !setting.startsWith('PATH='));
  return {
    root,
    cwd: join(root, config.WorkingDir),
    env: Object.fromEntries(own.map((setting) => setting.split('='))),
    /** Runs a command inside it, as its own user. */
    run: (...words) => buildah('run', '--isolation', 'chroot', built, '--', ...words),
  };
}
