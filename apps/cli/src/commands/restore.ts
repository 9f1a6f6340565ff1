import { counted, listed, table, UserError } from '@ionogrid/common';
import { isoDate, isoTime } from '@ionogrid/gnss';
import { END_OF_TIME_S, type LostMap, providerOn, Restorations } from '@ionogrid/pipeline';
import { Batches, Services } from '@ionogrid/store';
import { groups } from 'd3-array';
import { withStoredDatabase } from '../server';
import { waitForBatch } from '../wait-for-batch';
import type { RestoreOptions } from './restore.flags';

function tableOf(maps: LostMap[]): string {
  const rows = groups(maps, ({ product, epochUtcS }) => `${product.id} ${isoDate(epochUtcS)}`).map(([, own]) => [
    ...[own[0].product.region, own[0].product.profile, isoDate(own[0].epochUtcS)],
    ...['withdrawn', 'replaced'].map((wanted) => own.filter(({ fate }) => fate === wanted).length),
  ]);
  return table([['region', 'profile', 'day', 'withdrawn', 'replaced'], ...rows]);
}

function described({ product: { region, profile }, epochUtcS, ...rest }: LostMap): object {
  return { region, profile, epoch: isoTime(epochUtcS), ...rest };
}

export async function restore({
  from: fromS = 0,
  to: toS = END_OF_TIME_S,
  region,
  profile,
  asOf,
  ...options
}: RestoreOptions): Promise<void> {
  if (fromS >= toS) throw new UserError('A range runs from its start up to, but without, its end. Give a later --to.');
  await withStoredDatabase(options.dataDir, async (database, server) => {
    const restorations = await providerOn(database, Restorations);
    const maps = await restorations.find({ fromS, toS, region, profile, asOfUtcS: asOf });
    if (options.json) console.log(JSON.stringify({ maps: maps.map(described) }));
    else console.log(maps.length ? tableOf(maps) : 'No final map has an earlier revision to be put back.');
    if (!maps.length || options.dryRun) return;
    const batch = await restorations.start(maps);
    const lacking = server.kind === 'own' ? [] : await new Services(database).lacking(['grid-solver', 'publisher']);
    if (lacking.length)
      return console.error(`No service is running for ${listed(lacking)}. The maps are put back when one is started.`);
    await waitForBatch(batch, database, server);
    if ((await new Batches(database).failures(batch)).length) process.exitCode = 1;
    else if (!options.json) console.log(`Put back ${counted(maps.length, 'map')}, each as a new revision.`);
  });
}
