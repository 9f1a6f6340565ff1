import { startRedis, untilSettled } from '@ionogrid/testing';
import { copyFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { dataFiles, needProgram } from '../inputs';
import { profileOf } from '../machine';
import { atEnd, note, scratch } from '../row';
import { reportStorage } from '../storage';
import { startDatabase, startReplicas, writeConfig } from '../system';

const NETWORK = 'networks/europe-2020-303';
const EUROPE = { south: 30, north: 62, west: -16, east: 42, step: 1, profiles: ['final'] };

/** What each service costs, in a process of its own with one thread, on a day of real multi-GNSS files. */
export async function measure(): Promise<void> {
  needProgram('redis-server');
  const observations = dataFiles(`${NETWORK}/obs`);
  const inputs = [...observations, ...dataFiles(`${NETWORK}/nav`), ...dataFiles(`${NETWORK}/orbit`)];
  const redis = await startRedis();
  atEnd(redis.stop);
  const path = scratch();
  const config = writeConfig({
    regions: { europe: { ...EUROPE, out: scratch() } },
    sources: [{ type: 'folder', path }],
  });
  const env = { DATABASE_URL: await startDatabase(), REDIS_URL: redis.url, IONOGRID_CONFIG: config };
  await startReplicas(env);
  const { uses } = await profileOf(() => {
    for (const file of inputs) copyFileSync(file, join(path, basename(file)));
    return untilSettled(env.DATABASE_URL, inputs.length, 500);
  });
  note(`${observations.length} station-days, to final maps with pictures:`);
  for (const [name, { cpuS, peakBytes }] of uses) {
    if (name !== 'ionogrid') note(`${name}: ${cpuS.toFixed(1)} s of CPU, peak ${Math.round(peakBytes / 1e6)} MB`);
  }
  await reportStorage(env.DATABASE_URL, observations);
}
