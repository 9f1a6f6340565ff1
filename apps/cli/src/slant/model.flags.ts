import { PROFILE_NAMES } from '@ionogrid/ionosphere/profiles';
import type { Scope } from '@ionogrid/store';
import { type Command, InvalidArgumentError } from 'commander';
import { choiceOption, USUAL_DATA_DIR } from '../flags';

function leadFlag(text: string): number {
  if (/^\d+(\.\d+)?$/.test(text) && Number(text) <= 120) return Number(text);
  throw new InvalidArgumentError('Give minutes from 0 to 120.');
}

export interface ModelOptions extends Scope {
  dataDir: string;
  /** In minutes. */
  lead?: number;
}

/** The flags that choose which stored model answers for a ray. */
export function declareModelFlags(command: Command): Command {
  return command
    .option('--data-dir <dir>', 'the embedded database', USUAL_DATA_DIR)
    .option('--region <name>', 'the stored region to answer from (default: the best that covers each ray)')
    .addOption(choiceOption('--profile <name>', 'the profile to answer from (default: the same)', PROFILE_NAMES))
    .option(
      '--lead <minutes>',
      'forecast each ray from the newest realtime map that was this old; 0 is what a live user gets',
      leadFlag,
    );
}
