import { simulateNetwork } from '@ionogrid/simulation';
import { ionogrid, ROOT } from '@ionogrid/testing';
import { releaseRoot } from '../release';
import { reportRatio, scratch } from '../row';
import { LARGE_GRID_FLAGS, LARGE_NETWORK } from '../system';
import { medians, secondsOf } from '../timing';

export async function measure(): Promise<void> {
  const { navigationFile, observationFiles } = await simulateNetwork({
    ...LARGE_NETWORK,
    out: scratch(),
    stations: 400,
    hours: 1,
  });
  const args = ['run', navigationFile, ...observationFiles, ...LARGE_GRID_FLAGS, '--no-pictures'];
  const timers = [ROOT, releaseRoot()].map(
    (root) => () => secondsOf(() => ionogrid([...args, '--out', scratch()], { root })),
  );
  reportRatio('an hour of 400 stations / the release', await medians(3, ...timers), 1.05);
}
