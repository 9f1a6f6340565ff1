import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeObservationEpoch, writeObservationHeader } from '@ionogrid/formats';
import { scratchFolders, startIonogrid } from '@ionogrid/testing';

const scratch = scratchFolders();
const firstGpsS = Date.UTC(2022, 2, 4, 5) / 1000;
const samples = [{ satellite: 'G01', code1M: 2e7, code2M: 2e7, phase1Cycles: 1e8, phase2Cycles: 8e7, lockLost: false }];
/** A minute at 1 Hz. */
const OBSERVATIONS = [
  writeObservationHeader({
    ...{ version: 3, program: 'test', createdUtcS: 0, comments: [], station: 'ABCD', receiverType: 'ACME' },
    ...{ positionM: [0, -6378137, 0], signals: { G: 'C1C-C2W' }, intervalS: 1, firstGpsS },
  }),
  ...Array.from({ length: 60 }, (_, second) => writeObservationEpoch({ gpsS: firstGpsS + second, samples }, 3)),
].join('');

let cwd: string;
beforeAll(() => {
  cwd = scratch();
  mkdirSync(join(cwd, 'in'));
  writeFileSync(join(cwd, 'in/good'), OBSERVATIONS);
  writeFileSync(join(cwd, 'in/README'), 'From the archive.');
  writeFileSync(join(cwd, 'cut'), OBSERVATIONS.slice(0, -10));
  execFileSync('tar', ['czf', 'all.tgz', 'in/good', 'in/README'], { cwd });
  execFileSync('tar', ['czf', 'notes.tgz', 'in/README'], { cwd });
  execFileSync('mkfifo', ['in/pipe'], { cwd });
});
const inspect = (args: string[], env = {}) => startIonogrid(['inspect', ...args], { cwd, env }).ended;

test('--json gives a line for each file and member, and a pipe holds nothing up', async () => {
  const { status, stdout } = await inspect(['in', 'all.tgz', '--json']);
  const good = {
    ...{ kind: 'observations', usable: true, station: 'ABCD', epochs: 60, signals: { G: ['C1C-C2W'] } },
    ...{ first: '2022-03-04T05:00:00', last: '2022-03-04T05:00:59', positionM: [0, -6378137, 0] },
  };
  const stray = { kind: null, status: 'stray', usable: false };
  expect(
    stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  ).toMatchObject([
    { file: 'in/README', ...stray },
    { file: 'in/good', ...good },
    { file: 'in/pipe', ...stray },
    { file: 'all.tgz/in/good', ...good },
    { file: 'all.tgz/in/README', ...stray },
  ]);
  expect(status).toBe(0);
});

test.each([
  ['cut', /Line \d+: .*Kept the 59 epochs/],
  ['missing', /no such file/],
  ['in/README', /not GNSS data/],
  ['notes.tgz', /not GNSS data/],
])('it fails for %s, and still tells of the others', async (file, problem) => {
  const { status, stdout, stderr } = await inspect([file, 'in/good']);
  expect(stdout).toMatch(problem);
  expect(stdout).toMatch(/in\/good: usable\n.*Position +0°, 90°W, 0 m/s);
  expect([status, stderr]).toEqual([1, `error: 1 file could not be read whole: ${file}.\n`]);
});

test('it loads no framework, database or queue', async () => {
  const { stderr } = await inspect(['in/good'], { NODE_DEBUG: 'module' });
  expect(stderr).toMatch(/dist\/cli\/main\.js/);
  // NestJS is bundled, but shows by the reflect-metadata that it loads.
  expect(stderr).not.toMatch(/node_modules\/(reflect-metadata|pg|bullmq|tar-stream)\//);
});
