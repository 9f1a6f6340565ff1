import type { Command } from 'commander';
import { timeFlag } from '../flags';
import { declareModelFlags, type ModelOptions } from '../slant/model.flags';

export interface CorrectOptions extends ModelOptions {
  out: string;
  keepUncorrected?: boolean;
  date?: number;
}

export function declareCorrect(program: Command): Command {
  const command = program
    .command('correct')
    .description("take the ionosphere's delay out of observation files, for any positioning program")
    .argument('<paths...>', 'observation files or folders, and any navigation or SP3 files that the database lacks')
    .requiredOption('--out <dir>', 'where the corrected RINEX files go');
  return declareModelFlags(command)
    .option('--keep-uncorrected', 'keep what cannot be corrected, and name it in comments (default: leave it out)')
    .option('--date <day>', 'the day on which recorded RTCM starts, if it does not say', timeFlag);
}
