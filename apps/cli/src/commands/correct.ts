import { counted, listed, messageOf, printable, UserError } from '@ionogrid/common';
import { type FileReport, readFile } from '@ionogrid/formats';
import type { Ephemeris } from '@ionogrid/gnss';
import {
  CorrectedFolder,
  correctFile,
  type CorrectionResult,
  type Omission,
  OMISSION_WORDS,
  Skies,
} from '@ionogrid/outputs';
import { Orbits } from '@ionogrid/store';
import { filesUnder } from '../input-files';
import { makeOutputFolder } from '../output-folder';
import { withStoredDatabase } from '../server';
import { openModels, scopeOf } from '../slant/models';
import { sourceWords, uncoveredWords } from '../slant/tally';
import type { CorrectOptions } from './correct.flags';

function tellProblems({ file, status, problems, warnings }: FileReport): void {
  const level = status === 'unusable' ? 'error' : 'warning';
  for (const problem of problems) console.error(printable(`${level}: ${file}: ${problem}`));
  for (const warning of warnings) console.error(printable(`warning: ${file}: ${warning}`));
  if (status === 'unusable') process.exitCode = 1;
}

/** The reports of observations, of recordings and of what cannot be read at all come with the correcting. */
async function orbitsIn(files: string[], dateUtcS?: number): Promise<Ephemeris[]> {
  const ephemerides: Ephemeris[] = [];
  for (const file of files) {
    for await (const reading of readFile(file, {
      kinds: ['navigation', 'orbits', 'rtcm', 'biases', 'ionex'],
      dateUtcS,
    })) {
      if (reading.type === 'ephemerides') ephemerides.push(...reading.ephemerides);
      if (reading.type !== 'report') continue;
      const { report } = reading;
      if (report.kind === 'navigation' || report.kind === 'orbits') tellProblems(report);
      else if (report.kind && report.kind !== 'rtcm')
        console.error(
          printable(`warning: ${report.file}: It has neither observations nor orbits, so it was passed over.`),
        );
    }
  }
  return ephemerides;
}

function summaryOf(
  { report, tally, followsRanges, path }: CorrectionResult,
  words: Record<Omission, string>,
  fate: string,
): string {
  const lines = [
    path
      ? `${report.file} -> ${path}`
      : `error: ${report.file}: Nothing in it could be corrected, so no file was written.`,
    ...(path
      ? [
          `  ${counted(tally.corrected, 'observation')} corrected, from ${listed([...tally.models.values()].map(sourceWords))}.`,
        ]
      : []),
    ...(followsRanges ? ["  The receiver's positions came from its ranges."] : []),
    ...[...tally.omitted].map(
      ([cause, { count, satellites }]) =>
        `  ${counted(count, 'observation')} ${fate} (${listed([...satellites].sort(), 4)}), with ${words[cause]}`,
    ),
  ];
  return lines.map(printable).join('\n');
}

export async function correct(paths: string[], options: CorrectOptions): Promise<void> {
  const { out, lead, date: dateUtcS, keepUncorrected: keepsUncorrected = false } = options;
  const [scope, files] = [scopeOf(options), filesUnder(paths, [out, options.dataDir])];
  await withStoredDatabase(options.dataDir, async (database) => {
    const { products, reader } = await openModels(database, scope, lead);
    makeOutputFolder(out);
    const skies = new Skies(new Orbits(database), await orbitsIn(files, dateUtcS));
    const correction = { reader, skies, folder: new CorrectedFolder(out), keepsUncorrected, dateUtcS };
    const words = { ...OMISSION_WORDS, ...uncoveredWords(products, lead) };
    let written = 0;
    for (const file of files) {
      try {
        for await (const result of correctFile(file, correction)) {
          tellProblems(result.report);
          if (result.report.status === 'unusable' || !result.report.epochs) continue;
          const summary = summaryOf(result, words, keepsUncorrected ? 'kept uncorrected' : 'left out');
          console[result.path ? 'log' : 'error'](summary);
          if (result.path) written++;
          else process.exitCode = 1;
        }
      } catch (error) {
        if (!(error as NodeJS.ErrnoException).syscall?.match(/^(open|write|rename)$/)) throw error;
        throw new UserError(
          `Cannot write the corrected ${file} to ${out} (${messageOf(error)}). Make room, or give another --out.`,
        );
      }
    }
    if (!written && !process.exitCode)
      throw new UserError('No observation file was given. Give RINEX or recorded RTCM.');
  });
}
