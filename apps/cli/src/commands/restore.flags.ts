import { PROFILE_NAMES } from '@ionogrid/ionosphere/profiles';
import type { Command } from 'commander';
import { choiceOption, timeFlag } from '../flags';
import { onStore, type StoreOptions } from './service.flags';

export interface RestoreOptions extends StoreOptions {
  from?: number;
  to?: number;
  region?: string;
  profile?: string;
  asOf?: number;
  dryRun?: boolean;
}

export function declareRestore(program: Command): Command {
  return onStore(
    program,
    'restore',
    'put back the maps that release 0.2.0 spoilt after retention had dropped their data',
  )
    .option('--from <time>', 'only maps from this time on', timeFlag)
    .option('--to <time>', 'only maps before this time', timeFlag)
    .option('--region <name>', "only this region's maps")
    .addOption(choiceOption('--profile <name>', "only this profile's maps", PROFILE_NAMES))
    .option('--as-of <time>', 'take the revisions of that time, in place of judging which were spoilt', timeFlag)
    .option('--dry-run', 'list the maps, and do nothing')
    .option('--json', 'print JSON, with an entry for each map');
}
