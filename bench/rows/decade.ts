import { HOUR_S, isoTime } from '@ionogrid/gnss';
import { simulateNetwork } from '@ionogrid/simulation';
import { ionogrid, startServe, until, untilCollected } from '@ionogrid/testing';
import { copyFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { addOldDays } from '../old-days';
import { atEnd, note, reportRatio, scratch } from '../row';
import { connect, startDatabase, useDefaultSettings, writeConfig } from '../system';
import { countFrom, percentile, secondsOf } from '../timing';

const DAY_START_S = Date.UTC(2003, 0, 26) / 1000;
const HISTORY_HOURS = 4;
const DELIVERIES = 7;
const TOKEN = 'a token for the benchmark';

/** A service with the day's first hours, and the things to be timed on it. */
async function startService(files: (hour: number) => string[], oldDays: number) {
  const [path, url] = [scratch(), await startDatabase()];
  const db = await connect(url);
  await useDefaultSettings(db);
  const region = {
    south: 32,
    north: 40,
    west: 122,
    east: 132,
    profiles: { realtime: { cadence: 15 } },
    pictures: false,
    out: scratch(),
  };
  const config = writeConfig({
    regions: { bench: region },
    sources: [{ type: 'folder', path, scanSeconds: 0.1, settleSeconds: 0.1 }],
  });
  const env = { DATABASE_URL: url, IONOGRID_CONFIG: config, IONOGRID_OPERATOR_TOKEN: TOKEN };
  const { address, stop } = await startServe([], { env });
  atEnd(stop);
  const deliver = (hour: number): void => files(hour).forEach((file) => copyFileSync(file, join(path, basename(file))));
  let hour = 0;
  while (hour < HISTORY_HOURS) deliver(hour++);
  await untilCollected(url, path);
  if (oldDays) await addOldDays(db, DAY_START_S, oldDays, !!process.env.BENCH_DAILY_PARTITIONS);
  await db.query('CHECKPOINT');

  const get = async (route: string): Promise<any> => {
    const answer = await fetch(`${address}/${route}`, { headers: { Authorization: `Bearer ${TOKEN}` } });
    if (!answer.ok) throw new Error(`${route} answered ${answer.status}.`);
    return answer.text();
  };
  return {
    async delivery(): Promise<number> {
      deliver(hour++);
      const map = `SELECT FROM maps WHERE epoch = '${isoTime(DAY_START_S + hour * HOUR_S)}' AND newest_data_s > ${DAY_START_S + hour * HOUR_S - 120}`;
      const timeS = await secondsOf(() => until('the map', async () => (await db.query(map)).rowCount, 120_000, 20));
      await untilCollected(url, path);
      return timeS;
    },
    command: () => secondsOf(() => ionogrid(['status'], { env })),
    status: () => secondsOf(() => get('v1/status')),
    // What the page asks for before it can draw.
    page: () =>
      secondsOf(async () => {
        await Promise.all(['', 'main.js', 'style.css', 'countries-50m.json'].map(get));
        const [regions] = await Promise.all(['v1/regions', 'v1/stations'].map(get));
        const { latestEpoch } = JSON.parse(regions).regions[0];
        const day = `region=bench&profile=realtime&from=2003-01-26&to=2003-01-27`;
        await Promise.all([`v1/maps?${day}`, `v1/disturbances?${day}`].map(get));
        await get(`v1/maps/bench/realtime/${latestEpoch}`);
      }),
    point: () => secondsOf(() => db.query(`SELECT * FROM ionogrid.vtec_at(36, 127, '2003-01-26 02:20Z')`)),
  };
}

export async function measure(): Promise<void> {
  const network = await simulateNetwork({ out: scratch(), hours: HISTORY_HOURS + DELIVERIES, fileMinutes: 60 });
  const files = (hour: number): string[] => [
    ...(hour ? [] : [network.navigationFile]),
    ...network.observationFiles.filter((file) => file.includes(`026${String(hour).padStart(2, '0')}00`)),
  ];
  const days = countFrom('BENCH_DAYS', 3653);
  const services = [await startService(files, days), await startService(files, 0)];
  note(`with ${days} days stored, over one day; medians`);
  const rows = [
    ['delivery', "an hour's files to their map", DELIVERIES],
    ['command', 'ionogrid status', 7],
    ['status', '/v1/status', 31],
    ['page', "the page's first load", 31],
    ['point', 'vtec_at, a thousand times', 301],
  ] as const;
  for (const [name, what, count] of rows) {
    const timesS: number[][] = [[], []];
    while (timesS[0].length < count)
      for (const [at, service] of services.entries()) timesS[at].push(await service[name]());
    reportRatio(
      what,
      timesS.map((own) => percentile(own, 50) * (name === 'point' ? 1000 : 1)),
      1.5,
    );
  }
}
