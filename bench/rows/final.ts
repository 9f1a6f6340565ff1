import { ionogrid, startPostgres } from '@ionogrid/testing';
import { dataFiles, referenceDay } from '../inputs';
import { releaseRoot } from '../release';
import { atEnd, reportRatio, scratch } from '../row';
import { reportStorage } from '../storage';
import { medians, secondsOf } from '../timing';

const NETWORK = 'networks/netherlands-2021-001';
const FLAGS = ['--profile', 'final', '--region=40,64,-14,24', '--step', '1', '--cadence', '15'];

export async function measure(): Promise<void> {
  const observations = dataFiles(`${NETWORK}/obs`);
  const inputs = [...observations, ...dataFiles(`${NETWORK}/nav`)];
  const { timeRtklib } = referenceDay();
  let dataDir = '';
  const timeRun = (): Promise<number> => {
    dataDir = scratch();
    return secondsOf(() => ionogrid(['run', ...inputs, ...FLAGS, '--data-dir', dataDir, '--out', scratch()]));
  };
  const root = releaseRoot();
  const timeRelease = (): Promise<number> =>
    secondsOf(() => ionogrid(['run', ...inputs, ...FLAGS, '--data-dir', scratch(), '--out', scratch()], { root }));
  const [runS, releaseS, rtklibS] = await medians(3, timeRun, timeRelease, timeRtklib);
  reportRatio('a final day with pictures / rnx2rtkp', [runS, rtklibS], 50);
  reportRatio('the same / the release', [runS, releaseS], 1.05);
  const { url, stop } = await startPostgres(dataDir);
  atEnd(stop);
  await reportStorage(url, observations);
}
