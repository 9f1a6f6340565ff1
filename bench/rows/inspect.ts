import { ionogrid } from '@ionogrid/testing';
import { execFileSync } from 'node:child_process';
import { dataFiles, needProgram } from '../inputs';
import { reportRatio } from '../row';
import { medians, secondsOf } from '../timing';

export async function measure(): Promise<void> {
  const files = dataFiles('networks/europe-2020-303/obs');
  needProgram('gzip');
  const times = await medians(
    5,
    () => secondsOf(() => ionogrid(['inspect', ...files])),
    () => secondsOf(() => execFileSync('gzip', ['-dc', ...files], { stdio: 'ignore' })),
  );
  reportRatio(`inspect of ${files.length} files / gzip -dc`, times, 5);
}
