import { europe } from '../inputs';
import { profileOf } from '../machine';
import { note } from '../row';
import { reportStorage } from '../storage';
import { deploy } from '../system';

/** What each service costs, in a process of its own with one thread. */
export async function measure(): Promise<void> {
  const { observations, inputs, region } = europe();
  const { env, deliver } = await deploy(region);
  const { uses } = await profileOf(() => deliver(inputs));
  note(`${observations.length} station-days, to final maps with pictures:`);
  for (const [name, { cpuS, peakBytes }] of uses) {
    if (name !== 'ionogrid') note(`${name}: ${cpuS.toFixed(1)} s of CPU, peak ${Math.round(peakBytes / 1e6)} MB`);
  }
  await reportStorage(env.DATABASE_URL, observations);
}
