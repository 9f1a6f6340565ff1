import { counted, printable, table, UserError } from '@ionogrid/common';
import { type FileTrace, type MapTrace, providerOn, Traces } from '@ionogrid/pipeline';
import { namesOfFile } from '../input-files';
import { withStoredDatabase } from '../server';
import type { TraceOptions } from './withdraw.flags';

function mapsTable({ file, maps }: FileTrace): string {
  if (!maps.length) return printable(`No current map rests on ${file}.`);
  const rows = maps.map(({ region, profile, epoch, revision, through }) => [region, profile, epoch, revision, through]);
  return `${printable(file)} fed ${counted(maps.length, 'map')}.\n${table([['region', 'profile', 'epoch', 'revision', 'through'], ...rows])}`;
}

function sourcesTable({ region, profile, epoch, revision, sources }: MapTrace): string {
  const rows = sources.map(({ kind, stations, through, location }) => [
    kind,
    stations.join(' ') || '-',
    through,
    location,
  ]);
  const title = printable(`The ${profile} map of ${region} at ${epoch}, revision ${revision}, rests on:`);
  return `${title}\n${table([['data', 'station', 'through', 'source'], ...rows])}`;
}

export async function trace(file: string | undefined, options: TraceOptions): Promise<void> {
  const { dataDir, map, json, from = -Infinity, to = Infinity, ...scope } = options;
  if ((file === undefined) === (map === undefined)) throw new UserError("Give a file, or --map with a map's epoch.");
  const found = await withStoredDatabase<FileTrace | MapTrace>(dataDir, async (database) => {
    const traces = await providerOn(database, Traces);
    return file === undefined
      ? traces.ofMap(scope, map as number)
      : traces.ofFile(namesOfFile(file), scope, { fromS: from, toS: to });
  });
  console.log(json ? JSON.stringify(found) : 'file' in found ? mapsTable(found) : sourcesTable(found));
}
