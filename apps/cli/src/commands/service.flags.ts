import type { Region } from '@ionogrid/gnss';
import { PROFILE_NAMES } from '@ionogrid/ionosphere/profiles';
import type { Stage } from '@ionogrid/pipeline';
import { NTRIP_PORT_FLAG, STAGES } from '@ionogrid/pipeline/stages';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { choiceOption, regionFlag, stationFlag, timeFlag, USUAL_DATA_DIR, wholeNumberFlag } from '../flags';

export const USUAL_CONFIG = 'ionogrid.yaml';
const CONFIG_HELP = `the configuration (default: IONOGRID_CONFIG, or ${USUAL_CONFIG} if it is there)`;

export interface StoreOptions {
  dataDir: string;
  json?: boolean;
}

export interface InitOptions {
  caster?: string;
  region?: Region;
  listen: boolean;
  dryRun?: boolean;
}

export interface ServeOptions {
  /** Absent for a temporary database. */
  dataDir?: string;
  config?: string;
  demo?: boolean;
  host?: string;
  port?: string;
  ntripPort?: string;
}

export interface ReplayOptions extends StoreOptions {
  config?: string;
  from?: number;
  to?: number;
  stage: Stage;
  region?: string;
  station?: string;
  profile?: string;
  dryRun?: boolean;
  wait?: boolean;
  list?: boolean;
  cancel?: number;
}

export function onStore(program: Command, name: string, description: string): Command {
  const help = "the embedded database's folder, unless DATABASE_URL is set";
  return program.command(name).description(description).option('--data-dir <dir>', help, USUAL_DATA_DIR);
}

export function idFlag(text: string): number {
  if (wholeNumberFlag(text) < 2 ** 31) return Number(text);
  throw new InvalidArgumentError('Give an id from --list.');
}

export function declareServe(program: Command): Command {
  return onStore(program, 'serve', 'run all five services on live sources, until stopped')
    .option('--config <file>', CONFIG_HELP)
    .addOption(
      new Option('--demo', 'stream a simulated network dated now, into a temporary database').conflicts('config'),
    )
    .option('--port <number>', 'the HTTP port; 0 takes any free one (default: PORT, or 8080)')
    .option('--host <address>', 'the address to listen on (default: IONOGRID_HOST, or 127.0.0.1)')
    .option(...NTRIP_PORT_FLAG)
    .hook('preAction', (command) => {
      if (command.opts().demo && command.getOptionValueSource('dataDir') === 'default')
        command.setOptionValue('dataDir', undefined);
    });
}

export function declareInit(program: Command): Command {
  return program
    .command('init')
    .description('write a commented configuration')
    .argument('[file]', 'where to write it', USUAL_CONFIG)
    .option('--caster <url>', "list an NTRIP caster's dual-frequency stations in it, as ntrip://host:2101")
    .option('--region <S,N,W,E>', "with --caster: the region's edges in degrees", regionFlag)
    .option('--no-listen', 'with --caster: go by its table alone, and connect to no stream')
    .option('--dry-run', 'with --caster: list each choice and its reason, and write nothing');
}

export function declareReplay(program: Command): Command {
  return onStore(program, 'replay', 'send a range of time through the queues again')
    .option('--from <time>', 'the start, as 2003-01-26T05:00Z, 2003-01-26 or 2003-026', timeFlag)
    .option('--to <time>', 'the end, which is left out', timeFlag)
    .addOption(choiceOption('--stage <name>', 'the stage to start from', STAGES).default('collector'))
    .option('--region <name>', "only this region's maps")
    .addOption(choiceOption('--profile <name>', "only this profile's maps", PROFILE_NAMES))
    .option('--station <id>', "only this station's data", stationFlag)
    .option('--dry-run', 'say what it would do, and do nothing')
    .option('--wait', 'show its progress until it ends')
    .option('--config <file>', `to apply with --wait if no service is running, or else to check: ${CONFIG_HELP}`)
    .addOption(new Option('--list', 'list the replays and their progress').conflicts(['from', 'to', 'cancel']))
    .addOption(new Option('--cancel <id>', 'cancel a replay').argParser(idFlag).conflicts(['from', 'to']))
    .option('--json', 'print JSON');
}

export function declareStatus(program: Command): Command {
  return onStore(program, 'status', "show the services, stations' lag, queues, the newest maps and failures")
    .option('--json', 'print JSON')
    .option('--check', 'exit with 2 if there is a problem, for a monitor');
}

export function declareRetry(program: Command): Command {
  return onStore(program, 'retry', 'queue the failed jobs again').addOption(
    choiceOption('--stage <name>', "only this stage's", STAGES),
  );
}

export function declareMigrate(program: Command): Command {
  return program.command('migrate').description("bring the schema of DATABASE_URL's database up to date");
}
