import { parseConfig } from '@ionogrid/config';
import { gpsToUtc, setAddedLeapSeconds } from '@ionogrid/gnss';
import { applyConfig, Relay } from '@ionogrid/pipeline';
import { LeapSeconds } from '@ionogrid/store';
import { scratchFolders, until } from '@ionogrid/testing';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { collectorBench, rinex } from '../test/bench';

const scratch = scratchFolders();
const bench = collectorBench();
const secondsOf = (time) => Date.parse(time) / 1000;
const AUGUST_S = secondsOf('2026-08-01T12:00:00Z');

/** GPS − UTC at a time, in this process and in SQL. */
async function countsAt(gpsS) {
  const { utcS } = await bench.db.first<any>`SELECT date_part('epoch', utc_of(${gpsS})) AS "utcS"`;
  return [gpsS - gpsToUtc(gpsS), gpsS - utcS];
}

/** A file on GLONASS time, which is UTC, whose epochs are on the half minutes of GPS time. */
async function collect(pipeline, stated) {
  const path = join(scratch(), 'aaaa');
  const header = [
    [String(stated).padStart(6), 'LEAP SECONDS'],
    [`${'  2026     8     1    11    59   41.0000000'.padEnd(48)}GLO`, 'TIME OF FIRST OBS'],
  ];
  const lines = header.map(([text, label]) => `${text.padEnd(60)}${label}\n`).join('');
  writeFileSync(
    path,
    rinex('AAAA', AUGUST_S - 19).replace(/^ +END OF HEADER/m, (end) => lines + end),
  );
  await pipeline.get(Relay).submit([{ kind: 'collect', path }], { batches: [], background: false });
  await until('the file', () => bench.finished('collect').length);
}

afterEach(async () => {
  const leapSeconds = new LeapSeconds(bench.db);
  await bench.db.transaction((session) => leapSeconds.configure(session, []));
  await bench.db.transaction((session) => leapSeconds.configure(session));
  await leapSeconds.load();
  setAddedLeapSeconds([]);
});

test("a header's new leap second loses no epoch, and holds from then on, here and in SQL", async () => {
  await collect(await bench.start(), 19);
  expect(await bench.observations()).toMatchObject([{ count: 4 }]);
  expect(await bench.db.first`SELECT (reports->0->'firstGpsS')::float8 AS first FROM sources`).toEqual({
    first: AUGUST_S,
  });
  expect([await countsAt(secondsOf('2026-06-30T12:00:00Z')), await countsAt(AUGUST_S)]).toEqual([
    [18, 18],
    [19, 19],
  ]);
});

test("a receiver's absurd count is not believed", async () => {
  await collect(await bench.start(), 37);
  expect(await countsAt(AUGUST_S)).toEqual([18, 18]);
});

test('the configuration gives one too, and overrules the data', async () => {
  const config = parseConfig('leapSeconds: [2027-01-01]', '/ionogrid.yaml');
  await applyConfig(config, bench.db);
  await collect(await bench.start(), 19);
  expect([await countsAt(AUGUST_S), await countsAt(secondsOf('2027-01-02T00:00:00Z'))]).toEqual([
    [18, 18],
    [19, 19],
  ]);
});
