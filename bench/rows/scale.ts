import { simulateNetwork } from '@ionogrid/simulation';
import { ionogrid } from '@ionogrid/testing';
import { peakBytesOf } from '../machine';
import { reportPeak, reportRatio, scratch } from '../row';
import { medians, secondsOf } from '../timing';

// A fixed grid, so that only the data grows.
const FLAGS = ['--region=28,44,118,138', '--step', '1', '--cadence', '60'];

async function runOf(stations: number, hours: number): Promise<() => Promise<number>> {
  const { navigationFile, observationFiles } = await simulateNetwork({ out: scratch(), stations, hours });
  return () => secondsOf(() => ionogrid(['run', navigationFile, ...observationFiles, ...FLAGS, '--out', scratch()]));
}

export async function measure(): Promise<void> {
  const peakBytes = await peakBytesOf(async () => {
    reportRatio('200 stations / 20, for 6 hours', await medians(3, await runOf(200, 6), await runOf(20, 6)), 12);
    reportRatio('10 days / 1, of 9 stations', await medians(3, await runOf(9, 240), await runOf(9, 24)), 12);
  });
  reportPeak(peakBytes);
}
