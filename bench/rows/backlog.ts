import { DAY_S, HOUR_S, SLOT_S } from '@ionogrid/gnss';
import { requestOf } from '@ionogrid/pipeline';
import { simulateNetwork } from '@ionogrid/simulation';
import { startRedis, until, untilCollected } from '@ionogrid/testing';
import { copyFileSync } from 'node:fs';
import { loadavg } from 'node:os';
import { basename, join } from 'node:path';
import type { Client } from 'pg';
import { needProgram } from '../inputs';
import { describeProfile, profileOf } from '../machine';
import { atEnd, note, report, scratch } from '../row';
import { connect, startDatabase, startReplicas, useDefaultSettings, writeConfig } from '../system';
import { countFrom, percentile, secondsOf } from '../timing';

const LIVE_DAY_S = Date.UTC(2003, 0, 26) / 1000;
const REPLAYED_S = LIVE_DAY_S - 30 * DAY_S;
const HISTORY_HOURS = 4;
const DELIVERIES = 5;
/** Enough that the workers are still on the replay's first hour when the measuring ends. */
const REPLAYED_STATIONS = 25_000;
const REGION = {
  south: 28,
  north: 44,
  west: 118,
  east: 138,
  step: 0.5,
  profiles: ['final'],
  pictures: false,
  layered: false,
};

/**
 * Copies a stored hour to many stations, and requests `level` and `locate` for each of them, hour after hour. So
 * the first hour's `level` jobs are ready and have real samples, and all others are blocked behind them.
 */
async function addBacklog(db: Client, count: number): Promise<void> {
  await db.query('BEGIN');
  await db.query(
    `CREATE TEMP TABLE copies ON COMMIT DROP AS SELECT upper(to_hex(4096 + n)) AS id FROM generate_series(1, $1::int) AS n`,
    [REPLAYED_STATIONS],
  );
  await db.query(
    `INSERT INTO observations (slot, station, source, piece, receiver, position_m, parts, samples, checked)
     SELECT slot, id, source, piece, receiver, position_m, parts, samples, true
     FROM copies, (SELECT * FROM observations WHERE slot = to_timestamp($1) LIMIT 1) AS original`,
    [REPLAYED_S],
  );
  const patterns = Array.from({ length: Math.ceil(count / REPLAYED_STATIONS) }, (_, at) =>
    requestOf({
      kind: at % 2 ? 'locate' : 'level',
      station: '####',
      slotGpsS: REPLAYED_S + Math.floor(at / 2) * SLOT_S,
    }),
  );
  await db.query(
    `INSERT INTO work (key, job, stage, rank, after_key, from_s, to_s, due_at, patience_s, batches, background, optional)
     SELECT replace(key, '####', id), replace(job::text, '####', id)::jsonb, stage, rank, replace("afterKey", '####', id),
       "fromS", "toS", now(), "patienceS", '{}', true, true
     FROM jsonb_to_recordset($1) AS (key text, job jsonb, stage text, rank smallint, "afterKey" text, "fromS" float8,
       "toS" float8, "patienceS" real), copies`,
    [JSON.stringify(patterns)],
  );
  await db.query('COMMIT');
}

export async function measure(): Promise<void> {
  needProgram('redis-server');
  note(`load average at the start: ${loadavg()[0].toFixed(1)}`);
  const live = await simulateNetwork({ out: scratch(), hours: HISTORY_HOURS + 2 * DELIVERIES, fileMinutes: 60 });
  const old = await simulateNetwork({ out: scratch(), hours: 1, stations: 1, startGpsS: REPLAYED_S });
  const [path, redis, url] = [scratch(), await startRedis(), await startDatabase()];
  atEnd(redis.stop);
  const db = await connect(url);
  await useDefaultSettings(db);
  const config = writeConfig({
    regions: { bench: { ...REGION, out: scratch() } },
    sources: [{ type: 'folder', path }],
  });
  await startReplicas({ DATABASE_URL: url, REDIS_URL: redis.url, IONOGRID_CONFIG: config });

  const countOf = async (rows: string): Promise<number> =>
    (await db.query(`SELECT count(*)::int FROM ${rows}`)).rows[0].count;
  const deliver = (files: string[]): void => files.forEach((file) => copyFileSync(file, join(path, basename(file))));
  const ofHour = (hour: number): string[] =>
    live.observationFiles.filter((file) => file.includes(`026${String(hour).padStart(2, '0')}00`));
  let hour = HISTORY_HOURS;
  deliver([old.navigationFile, ...old.observationFiles, live.navigationFile]);
  deliver(Array.from({ length: hour }, (_, earlier) => ofHour(earlier)).flat());
  await untilCollected(url, path);

  /** From an hour's delivery until the map of its end is stored. Gives the median. */
  async function timeDeliveries(what: string): Promise<number> {
    const timesS: number[] = [];
    const profile = await profileOf(async () => {
      while (timesS.length < DELIVERIES) {
        deliver(ofHour(hour++));
        const map = `maps WHERE epoch = to_timestamp(${LIVE_DAY_S + hour * HOUR_S})`;
        timesS.push(await secondsOf(() => until('the map', () => countOf(map), 120_000, 50)));
        const liveWork = 'work WHERE NOT background AND failed_at IS NULL AND due_at <= now()';
        await until('the live lane to rest', async () => !(await countOf(liveWork)), 120_000, 250);
      }
    });
    note(`${what}, in s: ${timesS.map((timeS) => timeS.toFixed(1)).join(' ')}`);
    note(describeProfile(profile));
    return percentile(timesS, 50);
  }

  const calmS = await timeDeliveries('with an empty ledger');
  const addingS = await secondsOf(() => addBacklog(db, countFrom('BENCH_JOBS', 1_000_000)));
  note(`the backlog took ${addingS.toFixed(0)} s to add`);
  const levelled = `arcs WHERE slot = to_timestamp(${REPLAYED_S})`;
  await until('the replay to start', async () => (await countOf(levelled)) > 1, 120_000, 250);
  const [pending, levelledBefore] = [await countOf('work WHERE background'), await countOf(levelled)];
  const busyS = await timeDeliveries(`with ${pending} jobs pending`);
  const done = (await countOf(levelled)) - levelledBefore;
  const [queued, failed] = [
    await countOf('work WHERE dispatch IS NOT NULL'),
    await countOf('work WHERE error IS NOT NULL'),
  ];
  note(
    `meanwhile the replay levelled ${done} station-hours; ${queued} jobs are in the queues, and ${failed} have failed`,
  );
  report(
    `a delivery's map comes after ${busyS.toFixed(1)} s with the backlog, and ${calmS.toFixed(1)} s without`,
    'at most 2 s later',
    busyS - calmS <= 2 && done > 0,
  );
}
