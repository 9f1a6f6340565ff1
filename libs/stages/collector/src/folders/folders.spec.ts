import { scratchFolders, until } from '@ionogrid/testing';
import { mkdirSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Changes } from './changes';
import { collectorBench, rinex, untilCalled } from '../test/bench';

const scratch = scratchFolders();
const bench = collectorBench();
const START_S = Date.UTC(2024, 2, 1) / 1000;

const folder = (path, scanSeconds = 0.2) => ({ type: 'folder', path, scanSeconds, settleSeconds: 0.1 });
const stored = (check) => until('the observations', async () => check(await bench.observations()), 15_000);

function put(path, text) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}

test('a folder that comes later is read at any depth, but for what is not input; a restart reads only news', async () => {
  const root = join(scratch(), 'later');
  const regions = { korea: { south: 33, north: 39, west: 124, east: 131, out: join(root, 'maps') } };
  const config = { regions, sources: [folder(root)] };
  await bench.start(config);
  await until('the warning', () => bench.warnings().length);
  for (const name of ['.a', '.b/a', 'a.part', 'a.TMP', 'a.crdownload', 'maps/a', 'data/postgres/password'])
    put(join(root, name), rinex('NONO', START_S));
  put(join(root, '2024/061/aaaa.24o'), rinex('AAAA', START_S));
  put(join(root, 'login.24o'), '<html>');
  symlinkSync(root, join(root, '2024/loop'));
  await until('both files', () => bench.finished('collect').length === 2, 15_000);
  expect(bench.warnings()).toMatchObject([
    { msg: expect.stringContaining('Cannot list') },
    { file: join(root, 'login.24o'), msg: expect.stringContaining('HTML') },
  ]);

  await bench.stop();
  put(join(root, 'bbbb.24o'), rinex('BBBB', START_S));
  await bench.start(config);
  await stored((rows) => rows.length === 2);
  await untilCalled(Changes.prototype, 'takeReady', 3);
  await until('the jobs to end', async () => !(await bench.work()).length);
  expect((await bench.observations()).map((row) => row.station)).toEqual(['AAAA', 'BBBB']);
  expect(bench.finished('collect')).toHaveLength(3);
});

test('two replicas follow a file that grows, and is then replaced with the same size and mtime', async () => {
  const root = scratch();
  const path = join(root, 'aaaa.24o');
  await Promise.all([1, 2].map(() => bench.start({ sources: [folder(root)] })));
  const whole = rinex('AAAA', START_S, 120);
  let length = 600;
  await stored((rows) => (put(path, whole.slice(0, (length += 7))), rows.length));
  put(path, whole);
  utimesSync(path, 1000, 1000);
  const { digest } = await stored(([row]) => row.count === 120 && row);
  put(path, rinex('AAAA', START_S, 120, 1));
  utimesSync(path, 1000, 1000);
  await stored(([row]) => row.count === 120 && row.digest !== digest);
});

test('an event brings a file in before the next scan, and a database fault only delays one', async () => {
  const root = scratch();
  const scans = untilCalled(Changes.prototype, 'takeReady', 2);
  await bench.start({ sources: [folder(root, 3600)] });
  // The second scan follows the watcher's start.
  await scans;
  put(join(root, 'new/aaaa.24o'), rinex('AAAA', START_S));
  await stored((rows) => rows.length === 1);
  await bench.db.query`ALTER TABLE sources RENAME TO away`;
  put(join(root, 'new/bbbb.24o'), rinex('BBBB', START_S));
  await until('the warning', () => bench.warnings().length, 15_000);
  await bench.db.query`ALTER TABLE away RENAME TO sources`;
  await stored((rows) => rows.length === 2);
});

test('a bulk drop is requested together, and a growing file does not hold the others back', () => {
  const changes = new Changes(2000);
  const ready = (files, nowMs) => changes.takeReady(new Map(Object.entries(files)), nowMs);
  expect(ready({ a: '1', growing: '1' }, 0)).toEqual([]);
  expect(ready({ a: '1', b: '1', growing: '2' }, 2500)).toEqual([]);
  expect(ready({ a: '1', b: '1', growing: '3' }, 5000)).toEqual(['a', 'b']);
  expect(ready({ growing: '4' }, 30_000)).toEqual(['growing']);
});
