import { simulateNetwork } from '@ionogrid/simulation';
import { ionogrid } from '@ionogrid/testing';
import { europe } from '../inputs';
import { describeProfile, type Profile, profileOf } from '../machine';
import { note, report, scratch } from '../row';
import { deploy, startReplicas } from '../system';
import { medians } from '../timing';

const KOREA = { south: 28, north: 44, west: 118, east: 138, step: 1 };
const FROM_SOLVER = '--stage=grid-solver';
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

async function ofSimulatedGps(): Promise<void> {
  const { observationFiles, navigationFile } = await simulateNetwork({ out: scratch(), hours: 96 });
  const { env, deliver } = await deploy({ ...KOREA, pictures: false });
  await deliver([...observationFiles, navigationFile]);
  await compareReplicas('simulated, four days', ['--from=2003-026', '--to=2003-030'], env);
  await compareReplicas('simulated, two days from the solver', ['--from=2003-026', '--to=2003-028', FROM_SOLVER], env);
}

async function ofRealNetwork(): Promise<void> {
  const { region, inputs } = europe();
  const { env, deliver } = await deploy({ ...region, pictures: false });
  await deliver(inputs);
  await compareReplicas('real, one day', ['--from=2020-303', '--to=2020-304'], env);
  await compareReplicas('real, one day from the solver', ['--from=2020-303', '--to=2020-304', FROM_SOLVER], env);
}

export async function measure(): Promise<void> {
  await ofSimulatedGps();
  await ofRealNetwork();
}
