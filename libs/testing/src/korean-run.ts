import { readIonexFile } from '@ionogrid/formats';
import { ionogrid } from './command';
import { filesIn } from './maps';

const FLAGS = ['--region=24,48,113,141', '--cadence', '60', '--no-pictures'];

/** Hourly maps of Korea, with the last IONEX file. Only a run that keeps its database gets a layered model. */
export async function runOverKorea(out, inputs, ...flags) {
  const layered = flags.includes('--data-dir') ? [] : ['--no-layered'];
  const { stdout } = await ionogrid(['run', ...inputs, '--out', out, ...FLAGS, ...layered, ...flags]);
  return { stdout, out, ionex: await readIonexFile(filesIn(out, '.INX').at(-1)) };
}
