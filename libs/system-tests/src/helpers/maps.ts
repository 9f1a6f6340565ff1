import { readIonexFile } from '@ionogrid/formats';
import { filesIn, ionogrid } from '@ionogrid/testing';

const FLAGS = ['--region=24,48,113,141', '--cadence', '60', '--no-pictures'];

/** Hourly maps of Korea, with the last IONEX file. Only a run that keeps its database gets a layered model. */
export async function runOverKorea(out, inputs, ...flags) {
  const layered = flags.includes('--data-dir') ? [] : ['--no-layered'];
  const { stdout } = await ionogrid(['run', ...inputs, '--out', out, ...FLAGS, ...layered, ...flags]);
  return { stdout, out, ionex: await readIonexFile(filesIn(out, '.INX').at(-1)!) };
}

/** Every map of a folder's IONEX files, in time order. */
export async function mapsIn(folder) {
  const files = await Promise.all(filesIn(folder, '.INX').map(readIonexFile));
  return files.flatMap((file) => file.maps);
}
