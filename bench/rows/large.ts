import { HOUR_S } from '@ionogrid/gnss';
import { requestOf } from '@ionogrid/pipeline';
import { simulateNetwork } from '@ionogrid/simulation';
import { Database, Ledger, Products } from '@ionogrid/store';
import { ionogrid, query, ROOT, startService, until } from '@ionogrid/testing';
import { peakBytesOf } from '../machine';
import { releaseRoot } from '../release';
import { atEnd, note, report, reportPeak, reportRatio, scratch } from '../row';
import { finishedJobs, LARGE_GRID_FLAGS, LARGE_NETWORK, startDatabase } from '../system';
import { countFrom, percentile, secondsOf } from '../timing';

const EPOCH_UTC_S = Date.UTC(2003, 0, 26) / 1000 + 2 * HOUR_S;

interface Solve {
  mapS: number;
  /** From the request until the layered model is stored too. */
  allS: number;
}

async function load(url: string): Promise<void> {
  const stations = countFrom('BENCH_STATIONS', 1300);
  const { navigationFile, observationFiles } = await simulateNetwork({
    ...LARGE_NETWORK,
    out: scratch(),
    stations,
    hours: 2,
  });
  const flags = [...LARGE_GRID_FLAGS, '--profile=realtime', '--cadence=120', '--no-pictures', '--out', scratch()];
  const env = { DATABASE_URL: url, IONOGRID_LOG_LEVEL: 'debug' };
  let [log, runS] = ['', 0];
  const run = async (): Promise<unknown> =>
    (log = (await ionogrid(['run', navigationFile, ...observationFiles, ...flags], { env })).stderr);
  const peakBytes = await peakBytesOf(async () => (runS = await secondsOf(run)));
  const longest = ['reduce-window', 'solve-biases'].map(
    (kind) => `${kind} ${(Math.max(...finishedJobs(log, kind).map(({ ms }) => ms)) / 1000).toFixed(1)} s`,
  );
  note(
    `run on two hours of ${stations} stations: ${runS.toFixed(0)} s, ${longest.join(', ')}; peak ${Math.round(peakBytes / 1e6)} MB`,
  );
}

/** Solves the map again on single-threaded solvers, once to warm them and then for the medians. */
async function timeSolves(
  url: string,
  database: Database,
  replicas: number,
  root = ROOT,
): Promise<Solve & { peakBytes: number }> {
  const env = { DATABASE_URL: url, IONOGRID_LOG_LEVEL: 'debug' };
  const solvers = await Promise.all(Array.from({ length: replicas }, () => startService('grid-solver', env, root)));
  const stop = (): Promise<unknown> => Promise.all(solvers.map(({ child, ended }) => (child.kill('SIGTERM'), ended)));
  atEnd(stop);
  const [{ id }] = await query(url, 'SELECT id FROM ionogrid_internal.products');
  const request = requestOf(
    { kind: 'solve-map', product: id, epochUtcS: EPOCH_UTC_S },
    await new Products(database).get(id),
  );
  const isDone = async (): Promise<boolean> =>
    !(await query(url, "SELECT FROM ionogrid_internal.work WHERE stage = 'grid-solver' LIMIT 1")).length;
  const solves: Solve[] = [];
  const peakBytes = await peakBytesOf(async () => {
    for (let left = countFrom('BENCH_REPEATS', 3); left >= 0; left--) {
      for (const { output } of solvers) output.stderr = '';
      await query(url, 'DELETE FROM ionogrid_internal.work');
      await database.transaction((session) =>
        new Ledger(database).request(session, [request], { batches: [], background: false }),
      );
      await until('the solve', isDone, 600_000, 250);
      const log = solvers.map(({ output }) => output.stderr).join('');
      const [map] = finishedJobs(log, 'solve-map');
      const endedMs = Math.max(...finishedJobs(log, 'solve-').map((job) => job.endedMs));
      solves.push({ mapS: map.ms / 1000, allS: (endedMs - map.endedMs + map.ms) / 1000 });
    }
  });
  await stop();
  const medianOf = (name: keyof Solve): number =>
    percentile(
      solves.slice(1).map((solve) => solve[name]),
      50,
    );
  note(
    `${root === ROOT ? 'this version' : 'the release'} on ${replicas}: the map ${medianOf('mapS').toFixed(1)} s, all ${medianOf('allS').toFixed(1)} s`,
  );
  return { mapS: medianOf('mapS'), allS: medianOf('allS'), peakBytes };
}

/** BENCH_DATA_DIR keeps the loaded network for the next time. The release solves from the same database. */
export async function measure(): Promise<void> {
  const url = await startDatabase(process.env.BENCH_DATA_DIR || undefined);
  const database = await Database.open(url);
  atEnd(() => database.close());
  if (!(await query(url, 'SELECT FROM ionogrid.maps LIMIT 1')).length) await load(url);
  // The load made just one map, but a service has the usual cadence. And no publisher runs here, to write files.
  await query(
    url,
    `UPDATE ionogrid_internal.products SET output = NULL, settings = settings || '{"cadenceMinutes": 5}'`,
  );
  const release = await timeSolves(url, database, 1, releaseRoot());
  const [one, two] = [await timeSolves(url, database, 1), await timeSolves(url, database, 2)];
  reportRatio('one map / the release', [one.mapS, release.mapS], 1.05);
  reportRatio('the map and its layered model / the release', [one.allS, release.allS], 1.05);
  const [oneS, twoS] = [one, two].map(({ allS, mapS }) => allS - mapS);
  report(
    `the layered model on one replica, ${oneS.toFixed(1)} s, and on two: ${(oneS / twoS).toFixed(2)} times as fast`,
    'at least 1.6',
    oneS >= 1.6 * twoS,
  );
  note(`with the map, which is one job: ${(one.allS / two.allS).toFixed(2)} times as fast`);
  reportPeak(Math.max(one.peakBytes, two.peakBytes));
}
