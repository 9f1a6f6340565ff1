import { ceilTo, floorTo, HOUR_S, MINUTE_S } from '@ionogrid/gnss';
import { createScenario } from '@ionogrid/simulation';
import { EmbeddedPostgres } from '@ionogrid/store';
import { Caster, query, startServe, until } from '@ionogrid/testing';
import { broadcast, recordHistory, sleepUntil } from '../live-network';
import { atEnd, note, report, scratch } from '../row';
import { backlogOf, connect, LARGE_GRID, writeConfig } from '../system';
import { countFrom, percentile } from '../timing';

const HISTORY_S = 2 * HOUR_S;
const LONGEST_LOAD_S = HOUR_S;
const SITES = { southDeg: 30, northDeg: 42, westDeg: 122, eastDeg: 134 };
const REGION = { ...LARGE_GRID, profiles: { realtime: { cadence: 1 } } };

const nowS = (): number => Date.now() / 1000;

async function untilLoaded(url: string, files: number): Promise<void> {
  const sql = `SELECT FROM ionogrid_internal.sources WHERE reports <> '[]' AND location LIKE '%.rtcm3'`;
  const isLoaded = async (): Promise<boolean> => {
    await sleepUntil(nowS() + 1);
    return (await query(url, sql)).length >= files && (await backlogOf(url)) === 0;
  };
  await until('the history to be loaded', isLoaded, 1000 * LONGEST_LOAD_S);
}

async function watchMaps(url: string, minutes: number): Promise<void> {
  // A map is announced as it is committed, which is when it can be queried.
  const storedS = new Map<number, number>();
  const listener = await connect(url);
  listener.on('notification', ({ payload }) => {
    const epochS = Date.parse(JSON.parse(payload as string).epoch) / 1000;
    if (!storedS.has(epochS)) storedS.set(epochS, nowS());
  });
  await listener.query('LISTEN ionogrid_maps');
  const firstS = ceilTo(nowS(), MINUTE_S);
  const epochs = Array.from({ length: minutes }, (_, minute) => firstS + minute * MINUTE_S);
  const delayOf = (epochS: number): number => (storedS.get(epochS) ?? Infinity) - epochS;
  const backlogs: number[] = [];
  for (const epochS of epochs) {
    // Between two bursts of samples, when a system that keeps up is at rest.
    await sleepUntil(epochS + 40);
    backlogs.push(await backlogOf(url));
    note(`minute ${backlogs.length}: delay ${delayOf(epochS).toFixed(1)} s, backlog ${backlogs.at(-1)} jobs`);
  }
  const delayS = percentile(epochs.map(delayOf), 95);
  report(`delay at the 95th percentile: ${delayS.toFixed(1)} s`, 'at most 10 s', delayS <= 10);
  const half = Math.ceil(minutes / 2);
  const [early, late] = [backlogs.slice(0, half), backlogs.slice(-half)].map((jobs) => percentile(jobs, 50));
  report(`median backlog: ${early} jobs in the first half, ${late} in the second`, 'no growth', late <= early);
}

export async function measure(): Promise<void> {
  const minutes = countFrom('BENCH_MINUTES', 20);
  const stations = countFrom('BENCH_STATIONS', 200);
  const liveFromS = floorTo(nowS(), MINUTE_S);
  const scenario = await createScenario({
    stations,
    region: SITES,
    systems: ['G', 'R', 'E', 'C'],
    startGpsS: liveFromS - HISTORY_S,
    // An hour to spare, for the recording and the start.
    hours: (HISTORY_S + LONGEST_LOAD_S + minutes * MINUTE_S) / HOUR_S + 1,
  });
  const [path, dataDir] = [scratch(), scratch()];
  const files = recordHistory(scenario, liveFromS, path);
  const ids = scenario.stations.map(({ id }) => id);
  const caster = await Caster.start({ mountpoints: ids });
  atEnd(() => caster.stop());
  const streams = ids.map((station) => ({ type: 'stream', station, url: caster.url(station) }));
  const config = writeConfig({ regions: { bench: REGION }, sources: [{ type: 'folder', path }, ...streams] });
  const startS = nowS();
  const serve = await startServe(['--config', config, '--data-dir', dataDir]);
  atEnd(serve.stop);
  const url = EmbeddedPostgres.sharedUrl(dataDir) as string;
  await until('the streams to connect', () => caster.clientCount() === stations);
  const watch = async (): Promise<void> => {
    await untilLoaded(url, files);
    note(`${stations} stations: two hours of history took ${Math.round(nowS() - startS)} s to load`);
    await watchMaps(url, minutes);
  };
  await Promise.race([broadcast(scenario, liveFromS, caster), watch()]);
}
