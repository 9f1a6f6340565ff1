import { simulateNetwork } from '@ionogrid/simulation';
import { ionogrid } from '@ionogrid/testing';
import { existsSync } from 'node:fs';
import { largestDescendantBytes } from '../machine';
import { atEnd, Missing, report, reportRatio, scratch } from '../row';
import { countFrom, medians, secondsOf } from '../timing';

// A fixed grid, so that only the data grows.
const FLAGS = ['--region=28,44,118,138', '--step', '1', '--cadence', '60', '--no-pictures'];

async function runOf(stations: number, hours: number): Promise<() => Promise<number>> {
  const { navigationFile, observationFiles } = await simulateNetwork({ out: scratch(), stations, hours });
  return () => secondsOf(() => ionogrid(['run', navigationFile, ...observationFiles, ...FLAGS, '--out', scratch()]));
}

export async function measure(): Promise<void> {
  if (!existsSync('/proc/self/status')) throw new Missing("Linux's /proc");
  const hours = countFrom('BENCH_HOURS', 24);
  let peakBytes = 0;
  const sampler = setInterval(() => (peakBytes = Math.max(peakBytes, largestDescendantBytes())), 250);
  atEnd(() => clearInterval(sampler));
  reportRatio(`50 stations / 5, for ${hours} h`, await medians(3, await runOf(50, hours), await runOf(5, hours)), 12);
  reportRatio(
    `${10 * hours} h / ${hours} h, of 3 stations`,
    await medians(3, await runOf(3, 10 * hours), await runOf(3, hours)),
    12,
  );
  report(`the largest process's peak: ${Math.round(peakBytes / 1e6)} MB`, 'at most 1000 MB', peakBytes <= 1e9);
}
