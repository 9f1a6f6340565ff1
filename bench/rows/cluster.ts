import { simulateObservations } from '@ionogrid/simulation';
import { DebianPostgres, ionogrid, query, startRedis, systemPostgresFolder, untilCollected } from '@ionogrid/testing';
import { sum } from 'd3-array';
import { setTimeout as sleep } from 'node:timers/promises';
import { needProgram } from '../inputs';
import { describeDatabaseShare, describeProfile, type Profile, profileOf } from '../machine';
import { atEnd, Missing, note, report, scratch } from '../row';
import { startReplicas, writeConfig } from '../system';

const REGION = { south: 28, north: 44, west: 118, east: 138, step: 1, profiles: ['final'] };
const MAPS =
  'SELECT epoch, revision, md5(vtec_tecu::text || sigma_tecu::text) FROM ionogrid_internal.maps WHERE is_current ORDER BY epoch';
const SETTLE_MS = 10_000;
const IDLE_MS = 20_000;

export async function measure(): Promise<void> {
  needProgram('redis-server');
  if (!systemPostgresFolder()) throw new Missing("Debian's PostgreSQL");
  const [servers, redis, path] = [new DebianPostgres(), await startRedis(), scratch()];
  atEnd(() => Promise.all([servers.stop(), redis.stop()]));
  const { url } = await servers.primary([]);
  await simulateObservations({ out: path, hours: 48 });
  const config = writeConfig({ regions: { bench: REGION }, sources: [{ type: 'folder', path }] });
  const connections = { IONOGRID_DB_CONNECTIONS: '2', IONOGRID_DB_READER_CONNECTIONS: '1' };
  const env = { DATABASE_URL: url, REDIS_URL: redis.url, IONOGRID_CONFIG: config, ...connections };
  await startReplicas(env);
  await untilCollected(url, path);
  const maps = JSON.stringify(await query(url, MAPS));

  let mostConnections = 0;
  const count = async (): Promise<void> => {
    const [{ connected }] = await query(url, 'SELECT sum(numbackends)::int AS connected FROM pg_stat_database');
    mostConnections = Math.max(mostConnections, connected);
  };
  const counting = setInterval(() => void count(), 500);
  const replay = async (what: string): Promise<Profile> => {
    const profile = await profileOf(() => ionogrid(['replay', '--from=2003-026', '--to=2003-028', '--wait'], { env }));
    note(`${what}: ${describeProfile(profile)}`);
    return profile;
  };
  const five = await replay('5 replicas');
  for (let each = 1; each < 6; each++) await startReplicas(env);
  // The first five are warm from the load, so the others must be too.
  const cold = await replay('30, of which 25 have just started');
  const thirty = await replay('30');
  clearInterval(counting);
  const isSame = JSON.stringify(await query(url, MAPS)) === maps;
  report(
    `30 replicas have ${(five.wallS / thirty.wallS).toFixed(2)} of the speed of 5 (${(five.wallS / cold.wallS).toFixed(2)} at first), ` +
      `with ${mostConnections} connections and ${isSame ? 'the same' : 'OTHER'} maps`,
    'at least 0.8, within 100',
    five.wallS / thirty.wallS >= 0.8 && mostConnections <= 100 && isSame,
  );
  note(`in the replay with 5, ${describeDatabaseShare(five)}`);

  await sleep(SETTLE_MS);
  const idle = await profileOf(() => sleep(IDLE_MS));
  const cores = sum(idle.uses.values(), ({ cpuS }) => cpuS) / idle.wallS;
  note(`idle: ${describeProfile(idle)}`);
  report(`30 idle replicas, PostgreSQL and Redis take ${cores.toFixed(2)} of a core`, 'under 0.2', cores < 0.2);
}
