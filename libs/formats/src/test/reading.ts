import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Ephemeris, ObservationBlock, PublishedBias } from '@ionogrid/gnss';
import { scratchFolders } from '@ionogrid/testing';
import { readFile, type FileReport, type Ionex, type ReadOptions } from '../index';

export async function readAll(path: string, options?: ReadOptions) {
  const blocks: ObservationBlock[] = [];
  const ephemerides: Ephemeris[] = [];
  const biases: PublishedBias[] = [];
  const reports: FileReport[] = [];
  let ionex: Ionex | undefined;
  for await (const reading of readFile(path, options)) {
    if (reading.type === 'observations') blocks.push(reading.block);
    else if (reading.type === 'ephemerides') ephemerides.push(...reading.ephemerides);
    else if (reading.type === 'biases') biases.push(...reading.biases);
    else if (reading.type === 'ionex') ionex = reading.ionex;
    else reports.push(reading.report);
  }
  return {
    blocks,
    tracks: blocks.flatMap((block) => block.tracks),
    ephemerides,
    biases,
    ionex,
    reports,
    report: reports[0],
  };
}

/** Call at the top of a test file. */
export function fixtureFiles() {
  const scratch = scratchFolders();
  const save = (content: string | Buffer, name = 'fixture'): string => {
    const path = join(scratch(), name);
    writeFileSync(path, content, 'latin1');
    return path;
  };
  return { save, read: (content: string | Buffer, name?: string) => readAll(save(content, name)) };
}

export const record = (content: string, label: string): string => content.padEnd(60) + label;
export const text = (...lines: (string | string[])[]): string => `${lines.flat().join('\n')}\n`;
export const secondsOf = (iso: string): number => Date.parse(`${iso}Z`) / 1000;
