import { counted, listed, printable, UserError } from '@ionogrid/common';
import { type FileReport, readFile } from '@ionogrid/formats';
import { filesUnder } from '../input-files';
import type { InspectOptions } from './inspect.flags';
import { jsonOf, textOf } from './inspect.report';

/**
 * Files that are not GNSS data are normal inside a folder or an archive. They are an error only if the user named one
 * directly.
 */
function failuresOf(file: string, reports: FileReport[], isNamed: boolean): string[] {
  if (isNamed && reports.every(({ status }) => status === 'stray')) return [file];
  return reports.filter(({ status }) => status === 'damaged' || status === 'unusable').map((report) => report.file);
}

export async function inspect(paths: string[], { json, date }: InspectOptions): Promise<void> {
  const files = filesUnder(paths);
  if (!files.length) throw new UserError(`${paths.join(', ')}: no files there. Name GNSS files, or a folder of them.`);
  const named = new Set(paths);
  const failures: string[] = [];
  for (const file of files) {
    const reports: FileReport[] = [];
    for await (const reading of readFile(file, { dateUtcS: date })) {
      if (reading.type !== 'report') continue;
      reports.push(reading.report);
      console.log(json ? jsonOf(reading.report) : textOf(reading.report));
    }
    failures.push(...failuresOf(file, reports, named.has(file)));
  }
  if (!failures.length) return;
  console.error(
    printable(`error: ${counted(failures.length, 'file')} could not be read whole: ${listed(failures, 5)}.`),
  );
  process.exitCode = 1;
}
