import { ionogrid, startPostgres } from '@ionogrid/testing';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { dataPath, referenceDay } from '../inputs';
import { atEnd, note, reportRatio, scratch } from '../row';
import { medians, secondsOf } from '../timing';

const FLAGS = ['--region=-30,16,48,96', '--step', '2', '--no-pictures'];

/** The header and one epoch, whose time stands for the start-up. */
function startOf(file: string): string {
  const path = join(scratch(), 'start.obs');
  writeFileSync(path, readFileSync(file, 'latin1').split(/^(?= \d\d [ \d]\d [ \d]\d {2}0 {2}0 30\.)/m)[0], 'latin1');
  return path;
}

export async function measure(): Promise<void> {
  const { files, timeRtklib } = referenceDay();
  const { url, stop } = await startPostgres();
  atEnd(stop);
  const [env, out] = [{ DATABASE_URL: url }, scratch()];
  await ionogrid(['run', ...files, ...FLAGS, '--out', scratch()], {
    env,
  });
  const correct = (file: string) => ionogrid(['correct', file, '--out', out], { env });
  const compare = async (what: string): Promise<void> => {
    note(`${what}: ${(await correct(files[0])).stdout.match(/[\d,]+ observations (corrected|left out)/g)?.join('; ')}`);
    const timers = [files[0], startOf(files[0])].map((file) => () => secondsOf(() => correct(file)));
    const [wholeS, startS, rtklibS] = await medians(5, ...timers, timeRtklib);
    reportRatio(`a station-day, less ${startS.toFixed(2)} s of start-up / rnx2rtkp`, [wholeS - startS, rtklibS], 2);
  };
  await compare("with RTKLIB's orbits, which are GPS's");
  await ionogrid(
    ['run', files[0], dataPath('formats/nav3/BRDC00IGS_R_20240100000_01D_MN.rnx.gz'), ...FLAGS, '--out', scratch()],
    { env },
  );
  await compare('with the orbits of all systems');
}
