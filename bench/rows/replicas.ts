import { isoTime } from '@ionogrid/gnss';
import { simulateNetwork } from '@ionogrid/simulation';
import { ionogrid, startRedis, untilSettled } from '@ionogrid/testing';
import { needProgram } from '../inputs';
import { describeProfile, type Profile, profileOf } from '../machine';
import { atEnd, note, report, scratch } from '../row';
import { startDatabase, startReplicas, writeConfig } from '../system';
import { countFrom, medians } from '../timing';

/** With the default profiles, realtime and final. */
const KOREA = { south: 28, north: 44, west: 118, east: 138, step: 1, pictures: false };
/** From this share on, a second replica has no core to run on. */
const FULL_SHARE = 0.9;

async function compareReplicas(what: string, flags: string[], env: object): Promise<void> {
  const replay = (): Promise<unknown> => ionogrid(['replay', ...flags, '--wait'], { env });
  const profiles: Profile[] = [];
  const timeReplay = async (): Promise<number> => {
    const profile = await profileOf(replay);
    profiles.push(profile);
    return profile.wallS;
  };
  const timeWithTwo = async (): Promise<number> => {
    const stop = await startReplicas(env);
    // The first replicas are warm, so the second must be too.
    await replay();
    return timeReplay().finally(stop);
  };
  const timesS = await medians(3, timeReplay, timeWithTwo);
  const [one, two] = timesS.map((medianS) => profiles.find(({ wallS }) => wallS === medianS) as Profile);
  note(`one replica: ${describeProfile(one)}`);
  note(`two replicas: ${describeProfile(two)}`);
  report(
    `${what}: ${(one.wallS / two.wallS).toFixed(2)} times as fast`,
    `at least 1.5, or cores already ${100 * FULL_SHARE}% busy`,
    one.wallS / two.wallS >= 1.5 || one.busyShare >= FULL_SHARE,
  );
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

  const day = ['--from', isoTime(scenario.span.fromS), '--to', isoTime(scenario.span.toS)];
  await compareReplicas('both profiles', day, env);
  await compareReplicas('final alone', [...day, '--profile', 'final'], env);
}
