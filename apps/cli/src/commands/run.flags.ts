import type { Region } from '@ionogrid/gnss';
import type { ProfileName } from '@ionogrid/ionosphere';
import { PROFILE_NAMES } from '@ionogrid/ionosphere/profiles';
import { type Command, Option } from 'commander';
import { positiveNumberFlag, regionFlag, stationsFlag } from '../flags';

export interface RunOptions {
  out: string;
  dataDir?: string;
  profile: ProfileName;
  region?: Region;
  step?: number;
  cadence?: number;
  exclude?: string[];
  pictures: boolean;
  sheets?: boolean;
  remote?: boolean;
}

export function declareRun(program: Command): void {
  program
    .command('run')
    .description('turn station files into IONEX files and pictures')
    .argument('<paths...>', 'observation, navigation and orbit files, or folders of them')
    .requiredOption('--out <dir>', 'where the maps go')
    .option('--data-dir <dir>', 'keep the embedded database here (default: a temporary folder)')
    .addOption(new Option('--profile <name>', 'the method').choices(PROFILE_NAMES).default('paper'))
    .option('--region <S,N,W,E>', 'edges in degrees (default: around the stations)', regionFlag)
    .option('--step <deg>', 'grid spacing (default: 1, or more for a wide region)', positiveNumberFlag)
    .option('--cadence <minutes>', "time between maps (default: the profile's)", positiveNumberFlag)
    .option('--exclude <stations>', 'leave these stations out, as DELF,ZIMM', stationsFlag)
    .option('--no-pictures', 'write no PNG for each map')
    .option('--sheets', 'also draw six maps of each day on one sheet')
    .option('--remote', 'leave the work to services that run on DATABASE_URL and REDIS_URL')
    .action(async (paths: string[], options: RunOptions) => (await import('./run')).run(paths, options));
}
