// Makes one empty, migrated data folder, which the tests copy: making each anew took a third of their time.
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const { appendFileSync, existsSync, mkdirSync, renameSync, rmSync, statSync } = require('node:fs');
const { join } = require('node:path');

const root = join(__dirname, '..');
const cache = join(root, 'node_modules', '.cache', 'ionogrid-test-database');

module.exports = async () => {
  const built = statSync(join(root, 'dist', 'cli', 'main.js'), { throwIfNoEntry: false });
  if (!built) return;
  const folder = join(cache, String(built.mtimeMs));
  if (!existsSync(folder)) {
    rmSync(cache, { recursive: true, force: true });
    mkdirSync(cache, { recursive: true });
    const serve = spawn(
      process.execPath,
      [join(root, 'bin', 'ionogrid.js'), 'serve', '--port', '0', '--data-dir', 'draft'],
      {
        cwd: cache,
        env: { ...process.env, DATABASE_URL: '', IONOGRID_CONFIG: '', IONOGRID_LOG_LEVEL: 'silent' },
        stdio: ['ignore', 'pipe', 'inherit'],
      },
    );
    serve.stdout.once('data', () => serve.kill('SIGTERM'));
    if ((await once(serve, 'close'))[0] !== 0) throw new Error("The tests' database could not be made.");
    // Without the port of last time, each copy takes one of its own.
    rmSync(join(cache, 'draft', 'postgres', 'cluster', 'postmaster.opts'));
    appendFileSync(
      join(cache, 'draft', 'postgres', 'cluster', 'postgresql.auto.conf'),
      'fsync = off\nfull_page_writes = off\nautovacuum = off\n',
    );
    renameSync(join(cache, 'draft'), folder);
  }
  process.env.IONOGRID_TEST_DATABASE = folder;
};
