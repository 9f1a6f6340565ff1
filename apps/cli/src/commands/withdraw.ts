import { counted, listed, printable, table, UserError } from '@ionogrid/common';
import { shortPath } from '@ionogrid/common/paths';
import { shortTime } from '@ionogrid/gnss';
import {
  describeWithdrawal,
  type MapRange,
  providerOn,
  STAGES,
  type WithdrawalPlan,
  Withdrawals,
  type WithdrawalTarget,
} from '@ionogrid/pipeline';
import { Database, Services, type StoredWithdrawal } from '@ionogrid/store';
import { isAbsolute } from 'node:path';
import { namesOfFile } from '../input-files';
import { type Server, withStoredDatabase } from '../server';
import { waitForBatch } from '../wait-for-batch';
import type { WithdrawOptions } from './withdraw.flags';

function targetOf(file: string | undefined, { station, from, to }: WithdrawOptions): WithdrawalTarget {
  if (file !== undefined && !station && from === undefined && to === undefined) return { names: namesOfFile(file) };
  if (file === undefined && station && from !== undefined) return { station, fromS: from, toS: to };
  throw new UserError('Give a file, or --station with --from, or --list, or --undo with an id.');
}

function rangeWords({ region, profile, count, first, last }: MapRange): string {
  return `${counted(count, 'map')} of ${region} ${profile}, ${first} to ${last}`;
}

function planOf({ files, stationHours, maps, finalMaps }: WithdrawalPlan): string {
  return [
    ...files.map((file, at) => `${at ? 'Its copy' : 'File'}: ${isAbsolute(file) ? shortPath(file) : file}`),
    ...(stationHours ? [`Observations: ${counted(stationHours, 'station-hour')}`] : []),
    ...maps.map((range) => `Rests on it: ${rangeWords(range)}`),
    ...finalMaps.map((range) => `Rests on it, but is final: ${rangeWords(range)}`),
    ...(maps.length || finalMaps.length ? [] : ['No current map rests on it.']),
  ]
    .map(printable)
    .join('\n');
}

function listOf(withdrawals: StoredWithdrawal[]): string {
  if (!withdrawals.length) return 'There has been no withdrawal.';
  const rows = withdrawals.map((stored) => {
    const { id, state, station, from, to, reason } = describeWithdrawal(stored);
    const isMended = stored.location && !stored.undoneUtcS && !stored.files.includes(stored.location);
    const data = station
      ? `${station} from ${from}${to ? ` to ${to}` : ' on'}`
      : `${stored.location}${isMended ? ' (replaced since, and in use)' : ''}`;
    return [id, state, shortTime(stored.createdUtcS), data, reason].map(String);
  });
  return table([['id', 'state', 'made', 'data', 'reason'], ...rows]);
}

/** With no service on an embedded database, nothing else would do the work. */
async function seeThrough(
  id: number,
  { wait }: WithdrawOptions,
  database: Database,
  server: Server,
): Promise<StoredWithdrawal> {
  const withdrawals = await providerOn(database, Withdrawals);
  const lacking = server.kind === 'own' ? [] : await new Services(database).lacking(STAGES);
  if (lacking.length)
    console.error(`No service is running for ${listed(lacking)}. The maps keep their values until one is started.`);
  if (wait || server.kind === 'own')
    await waitForBatch(((await withdrawals.find(id)) as StoredWithdrawal).batch, database, server);
  const stored = (await withdrawals.find(id)) as StoredWithdrawal;
  if (stored.jobsFailed) process.exitCode = 1;
  return stored;
}

async function start(
  target: WithdrawalTarget,
  options: WithdrawOptions,
  database: Database,
  server: Server,
): Promise<void> {
  const withdrawals = await providerOn(database, Withdrawals);
  const { plan, id } = await withdrawals.withdraw(target, options.dryRun ? undefined : options.reason?.trim());
  for (const warning of plan.warnings) console.error(printable(warning));
  if (!options.json) console.log(planOf(plan));
  const described = id === undefined ? undefined : describeWithdrawal(await seeThrough(id, options, database, server));
  if (options.json) console.log(JSON.stringify({ ...described, plan }));
  else if (described)
    console.log(`Withdrawal ${id}: ${described.state}. To bring the data back: ionogrid withdraw --undo ${id}`);
}

async function undo(id: number, options: WithdrawOptions, database: Database, server: Server): Promise<void> {
  const withdrawals = await providerOn(database, Withdrawals);
  if (!(await withdrawals.undo(id))) throw new UserError(`There is no withdrawal ${id}. See ionogrid withdraw --list.`);
  const described = describeWithdrawal(await seeThrough(id, options, database, server));
  console.log(options.json ? JSON.stringify(described) : `Withdrawal ${id}: ${described.state}.`);
}

export async function withdraw(file: string | undefined, options: WithdrawOptions): Promise<void> {
  const starts = file !== undefined || !(options.list || options.undo !== undefined);
  if (starts && (options.list || options.undo !== undefined)) throw new UserError('--list and --undo take no file.');
  const target = starts ? targetOf(file, options) : undefined;
  if (target && !options.dryRun && !options.reason?.trim())
    throw new UserError('Say why with --reason. It is kept in the list.');
  await withStoredDatabase(options.dataDir, async (database, server) => {
    if (target) return start(target, options, database, server);
    if (options.undo !== undefined) return undo(options.undo, options, database, server);
    const withdrawals = await providerOn(database, Withdrawals);
    const all = await withdrawals.list();
    console.log(options.json ? JSON.stringify({ withdrawals: all.map(describeWithdrawal) }) : listOf(all));
  });
}
