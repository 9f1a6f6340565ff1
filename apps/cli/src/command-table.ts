import type { Command } from 'commander';
import { declareCompare } from './commands/compare.flags';
import { declareCorrect } from './commands/correct.flags';
import { declareExport } from './commands/export.flags';
import { declareFetch } from './commands/fetch.flags';
import { declareInspect } from './commands/inspect.flags';
import { declareMaps } from './commands/maps.flags';
import { declareRestore } from './commands/restore.flags';
import { declareRun } from './commands/run.flags';
import {
  declareInit,
  declareMigrate,
  declareReplay,
  declareRetry,
  declareServe,
  declareStatus,
} from './commands/service.flags';
import { declareSimulate } from './commands/simulate.flags';
import { declareSlant } from './commands/slant.flags';
import { declareValidate } from './commands/validate.flags';
import { declareTrace, declareWithdraw } from './commands/withdraw.flags';

type Action = (...args: never[]) => Promise<void> | void;

/** Each command's flags, and its code. That is loaded only when it runs, so that --help is quick. */
const COMMANDS: [declare: (program: Command) => Command, load: () => Promise<Action>][] = [
  [declareFetch, async () => (await import('./commands/fetch')).fetchFiles],
  [declareRun, async () => (await import('./commands/run')).run],
  [declareInspect, async () => (await import('./commands/inspect')).inspect],
  [declareValidate, async () => (await import('./commands/validate')).validate],
  [declareExport, async () => (await import('./commands/export')).exportTec],
  [declareMaps, async () => (await import('./commands/maps')).maps],
  [declareSlant, async () => (await import('./commands/slant')).slant],
  [declareCorrect, async () => (await import('./commands/correct')).correct],
  [declareSimulate, async () => (await import('./commands/simulate')).simulate],
  [declareCompare, async () => (await import('./commands/compare')).compare],
  [declareInit, async () => (await import('./commands/init')).init],
  [declareServe, async () => (await import('./commands/serve')).serve],
  [declareStatus, async () => (await import('./commands/status')).status],
  [declareReplay, async () => (await import('./commands/replay')).replay],
  [declareRetry, async () => (await import('./commands/retry')).retry],
  [declareWithdraw, async () => (await import('./commands/withdraw')).withdraw],
  [declareTrace, async () => (await import('./commands/trace')).trace],
  [declareRestore, async () => (await import('./commands/restore')).restore],
  [declareMigrate, async () => (await import('./commands/migrate')).migrate],
];

export function addCommands(program: Command): Command {
  for (const [declare, load] of COMMANDS) {
    // Commander passes the arguments, the options, and last the command itself.
    declare(program).action(async (...args: unknown[]) => (await load())(...(args.slice(0, -1) as never[])));
  }
  return program;
}
