import type { WantKind } from '@ionogrid/archives';
import { counted, UserError } from '@ionogrid/common';
import { DAY_S } from '@ionogrid/gnss';
import { fetchInto, missLines, plannerFor } from '../fetching';
import { makeOutputFolder } from '../output-folder';
import type { FetchOptions } from './fetch.flags';

const LONGEST_DAYS = 3660;

export async function fetchFiles(options: FetchOptions): Promise<void> {
  const { from: fromS, stations, out, globalMap } = options;
  if (fromS >= options.to) throw new UserError('--to must be later than --from. A date alone means its first instant.');
  const span = { fromS, toS: Math.min(options.to, Date.now() / 1000) };
  if (fromS >= span.toS) throw new UserError('--from lies in the future. Give an earlier time.');
  if (span.toS - fromS > LONGEST_DAYS * DAY_S)
    throw new UserError(`fetch takes at most ${LONGEST_DAYS} days. Split the range.`);
  const planner = plannerFor(options);
  makeOutputFolder(out);
  const products: WantKind[] = ['orbits', 'biases', ...(globalMap ? (['map'] as const) : [])];
  const results = await fetchInto(out, [
    ...[...new Set(stations)].flatMap((station) => planner.wants('observations', span, station)),
    ...products.flatMap((kind) => planner.wants(kind, span)),
  ]);
  const count = (wasKept: boolean): number =>
    new Set(results.filter((result) => result.wasKept === wasKept).flatMap(({ paths }) => paths)).size;
  console.log(
    [`Fetched ${counted(count(false), 'file')} into ${out}, and kept ${count(true)}.`, ...missLines(results)].join(
      '\n',
    ),
  );
  const lacking = results.filter(({ paths, misses }) => !paths.length || misses.length).map(({ want }) => want.kind);
  if (lacking.includes('biases'))
    console.log('Maps can be made without published code biases, which are then estimated.');
  if (lacking.some((kind) => kind !== 'biases')) process.exitCode = 1;
}
