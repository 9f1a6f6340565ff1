import { isoTime } from '@ionogrid/gnss';
import { STAGES } from '@ionogrid/pipeline/stages';
import { simulateNetwork } from '@ionogrid/simulation';
import { ionogrid, startRedis, startService, untilSettled } from '@ionogrid/testing';
import { needProgram } from '../inputs';
import { busyShareOf } from '../machine';
import { atEnd, note, report, scratch } from '../row';
import { startDatabase, writeConfig } from '../system';
import { countFrom, medians, percentile, secondsOf } from '../timing';

const KOREA = { south: 28, north: 44, west: 118, east: 138, step: 1, profiles: ['final'], pictures: false };
/** From this share on, a second replica has no core to run on. */
const FULL_SHARE = 0.9;

/** Starts one single-threaded replica of each stage, and gives the way to stop them. */
async function startReplicas(env: object): Promise<() => Promise<unknown>> {
  const stops = await Promise.all(
    STAGES.map(async (stage) => {
      const { child, ended } = await startService(stage, env);
      const stop = (): Promise<unknown> => (child.kill('SIGTERM'), ended);
      atEnd(stop);
      return stop;
    }),
  );
  return () => Promise.all(stops.map((stop) => stop()));
}

export async function measure(): Promise<void> {
  needProgram('redis-server');
  const path = scratch();
  const { scenario, observationFiles } = await simulateNetwork({ out: path, hours: countFrom('BENCH_HOURS', 24) });
  const redis = await startRedis();
  atEnd(redis.stop);
  const config = writeConfig({ regions: { korea: { ...KOREA, out: scratch() } }, sources: [{ type: 'folder', path }] });
  const env = { DATABASE_URL: await startDatabase(), REDIS_URL: redis.url, IONOGRID_CONFIG: config };
  await startReplicas(env);
  await untilSettled(env.DATABASE_URL, observationFiles.length + 1);

  const { fromS, toS } = scenario.span;
  const replay = (): Promise<unknown> =>
    ionogrid(['replay', '--from', isoTime(fromS), '--to', isoTime(toS), '--wait'], { env });
  const shares: number[][] = [[], []];
  const timeReplay = (busy: number[]): Promise<number> => secondsOf(async () => busy.push(await busyShareOf(replay)));
  const timeWithTwo = async (): Promise<number> => {
    const stop = await startReplicas(env);
    // The first replicas are warm, so the second must be too.
    await replay();
    return timeReplay(shares[1]).finally(stop);
  };
  const [oneS, twoS] = await medians(3, () => timeReplay(shares[0]), timeWithTwo);
  const [oneBusy, twoBusy] = shares.map((busy) => percentile(busy, 50));
  note(`one replica: ${oneS.toFixed(1)} s, cores ${Math.round(100 * oneBusy)}% busy`);
  note(`two replicas: ${twoS.toFixed(1)} s, cores ${Math.round(100 * twoBusy)}% busy`);
  report(
    `${(oneS / twoS).toFixed(2)} times as fast`,
    `at least 1.5, or cores already ${100 * FULL_SHARE}% busy`,
    oneS / twoS >= 1.5 || oneBusy >= FULL_SHARE,
  );
}
