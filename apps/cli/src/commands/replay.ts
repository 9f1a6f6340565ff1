import { counted, messageOf, table, UserError } from '@ionogrid/common';
import type { Config } from '@ionogrid/config';
import { isoDate, shortTime } from '@ionogrid/gnss';
import { applyConfig, describeReplay, providerOn, type ReplayPlan, Replays } from '@ionogrid/pipeline';
import type { Database, StoredReplay } from '@ionogrid/store';
import { findConfig } from '../find-config';
import { type Server, withStoredDatabase } from '../server';
import { waitForBatch } from '../wait-for-batch';
import type { ReplayOptions } from './service.flags';

function listOf(replays: StoredReplay[]): string {
  if (!replays.length) return 'There has been no replay.';
  const rows = replays.map(({ id, state, request, nextDayUtcS, jobsDone, jobsPending, jobsFailed }) => [
    ...[id, state, shortTime(request.fromS), shortTime(request.toS), request.stage],
    [request.region, request.profile, request.station].filter(Boolean).join(' ') || 'all',
    `${jobsDone} done, ${jobsPending} pending, ${jobsFailed} failed` +
      (nextDayUtcS ? `; next day ${isoDate(nextDayUtcS)}` : ''),
  ]);
  return table([['id', 'state', 'from', 'to', 'stage', 'scope', 'jobs'], ...rows]);
}

function planOf({ jobs, products }: ReplayPlan): string {
  const counts = Object.entries(jobs).map(([stage, count]) => `${stage} ${count}`);
  return `Maps: ${products.map(({ region, profile }) => `${region} ${profile}`).join(', ') || 'none'}\nJobs to start with: ${counts.join(', ')}`;
}

/** A replay needs the regions and the archives. It is not to follow any source, or to drop old days. */
function forReplay(config: Config): Config {
  const archives = config.sources.filter((source) => source.type === 'archive');
  return { ...config, sources: archives.map((archive) => ({ ...archive, catchUpDays: 0 })), retention: {} };
}

/** The replay does not need the configuration file, so an error in that file must not stop it. */
function configToCheck(named?: string): Config | undefined {
  try {
    return findConfig(named);
  } catch (error) {
    console.error(`${messageOf(error)}\nThe replay uses the configuration that is in force.`);
    return undefined;
  }
}

async function start(options: ReplayOptions, database: Database, server: Server): Promise<void> {
  const { from: fromS, to: toS, stage, region, profile, station, json } = options;
  const request = { fromS: fromS as number, toS: toS as number, stage, region, profile, station };
  const worksAlone = options.wait && !options.dryRun && server.kind === 'own';
  const config = worksAlone ? findConfig(options.config) : configToCheck(options.config);
  if (worksAlone && config) await applyConfig(config, database);
  const replays = await providerOn(database, Replays);
  const plan = await replays.plan(request, { config, worksAlone: server.kind === 'own' });
  for (const warning of plan.warnings) console.error(warning);
  if (options.dryRun) return console.log(json ? JSON.stringify({ plan }) : planOf(plan));

  const id = await replays.start(request);
  if (!json) console.log(`Replay ${id} has started.\n${planOf(plan)}`);
  if (options.wait) await waitForBatch(id, database, server, worksAlone && config ? forReplay(config) : undefined);
  else if (server.kind === 'own')
    console.error('Nothing is running on that folder. The replay goes on when `ionogrid serve` is started.');
  const ended = (await replays.find(id)) as StoredReplay;
  const warnings = await replays.shortfallOf(ended);
  for (const warning of warnings) console.error(warning);
  if (json) console.log(JSON.stringify({ ...describeReplay(ended), warnings, plan }));
  else if (options.wait) console.log(`Replay ${id}: ${ended.state}, after ${counted(ended.jobsDone, 'job')}.`);
  if (options.wait && ended.state !== 'done') process.exitCode = 1;
}

export async function replay(options: ReplayOptions): Promise<void> {
  const { list, cancel, json } = options;
  const starts = !list && cancel === undefined;
  if (starts && (options.from === undefined || options.to === undefined)) {
    throw new UserError('Give --from and --to, or --list, or --cancel with an id.');
  }
  await withStoredDatabase(options.dataDir, async (database, server) => {
    if (starts) return start(options, database, server);
    const replays = await providerOn(database, Replays);
    const cancelled = cancel === undefined ? undefined : await replays.cancel(cancel);
    if (!list && !cancelled) throw new UserError(`There is no replay ${cancel}. See ionogrid replay --list.`);
    const shown = cancelled ? [cancelled] : await replays.list();
    console.log(
      json
        ? JSON.stringify(cancelled ? describeReplay(cancelled) : { replays: shown.map(describeReplay) })
        : listOf(shown),
    );
  });
}
