import { simulateObservations } from '@ionogrid/simulation';
import { ionogrid, scratchFolders, startIonogrid, until, withNewDatabases } from '@ionogrid/testing';
import { chmodSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { mapsIn } from '../helpers/maps';

withNewDatabases();

const scratch = scratchFolders();
let folder, expected;

const flags = (out, ...more) => ['run', folder, '--out', out, '--profile', 'paper', '--no-pictures', ...more];

function isAlive(pid) {
  try {
    process.kill(pid, 0);
    return !existsSync('/proc') || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

async function serverOf(dataDir) {
  const pidFile = join(dataDir, 'postgres/cluster/postmaster.pid');
  return until('PostgreSQL', () => {
    const text = existsSync(pidFile) ? readFileSync(pidFile, 'utf8') : '';
    return text.includes('ready') && parseInt(text);
  });
}

beforeAll(async () => {
  folder = scratch();
  await simulateObservations({ out: folder, stations: 5, hours: 12 });
  const [out, temporary] = [scratch(), scratch()];
  chmodSync(temporary, 0o755);
  await ionogrid(flags(out), { env: { TMPDIR: temporary } });
  expect(readdirSync(temporary)).toEqual([]);
  expected = await mapsIn(out);
});

test('Ctrl-C leaves no server behind', async () => {
  const dataDir = scratch();
  const run = startIonogrid(flags(scratch(), '--data-dir', dataDir), { detached: true });
  const server = await serverOf(dataDir);
  process.kill(-run.child.pid, 'SIGINT');
  expect((await run.ended).status).toBe(130);
  expect(isAlive(server)).toBe(false);
});

test('kill -9 leaves none either, and the next run on that folder finishes with the same maps', async () => {
  const [dataDir, out] = [scratch(), scratch()];
  const run = startIonogrid(flags(out, '--data-dir', dataDir), { env: { IONOGRID_LOG_LEVEL: 'debug' } });
  const server = await serverOf(dataDir);
  await until('the leveler', () => run.output.stderr.includes('"job":"locate'));
  run.child.kill('SIGKILL');
  await until('PostgreSQL to stop', () => !isAlive(server));
  await ionogrid(flags(out, '--data-dir', dataDir));
  expect(expected).toHaveLength(7);
  expect(await mapsIn(out)).toEqual(expected);
});

test('a second run on a data folder in use is told so, and the first is unharmed', async () => {
  const [dataDir, out] = [scratch(), scratch()];
  const first = startIonogrid(flags(out, '--data-dir', dataDir));
  await serverOf(dataDir);
  first.child.kill('SIGSTOP');
  const second = await startIonogrid(flags(scratch(), '--data-dir', dataDir)).ended;
  first.child.kill('SIGCONT');
  expect(second.stderr).toMatch(new RegExp(`in use by another ionogrid \\(process ${first.child.pid}\\)`));
  expect(second.status).toBe(1);
  expect((await first.ended).status).toBe(0);
  expect(await mapsIn(out)).toEqual(expected);
});
