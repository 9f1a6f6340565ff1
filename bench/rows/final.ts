import { ionogrid, query, startPostgres } from '@ionogrid/testing';
import { statSync } from 'node:fs';
import { dataFiles, referenceDay } from '../inputs';
import { atEnd, note, report, reportRatio, scratch } from '../row';
import { medians, secondsOf } from '../timing';

const NETWORK = 'networks/netherlands-2021-001';
const FLAGS = ['--profile', 'final', '--region=40,64,-14,24', '--step', '1', '--cadence', '15'];
const SIZES = `SELECT name, sum(pg_total_relation_size(relid))::float8 AS bytes
  FROM unnest(ARRAY['observations', 'arcs', 'pierce_points']) AS name,
    pg_partition_tree(('ionogrid_internal.' || name)::regclass) GROUP BY name ORDER BY name`;

/** Each file is one station-day. */
async function reportStorage(dataDir: string, files: string[]): Promise<void> {
  const { url, stop } = await startPostgres(dataDir);
  atEnd(stop);
  const tables: { name: string; bytes: number }[] = await query(url, SIZES);
  const each = (bytes: number): string => `${Math.round(bytes / files.length)} bytes`;
  const storedBytes = tables.reduce((sum, { bytes }) => sum + bytes, 0);
  const inputBytes = files.reduce((sum, file) => sum + statSync(file).size, 0);
  note(tables.map(({ name, bytes }) => `${name} ${each(bytes)}`).join(', '));
  report(
    `a station-day in the database: ${each(storedBytes)}`,
    `under the mean input file, ${each(inputBytes)}`,
    storedBytes < inputBytes,
  );
}

export async function measure(): Promise<void> {
  const observations = dataFiles(`${NETWORK}/obs`);
  const inputs = [...observations, ...dataFiles(`${NETWORK}/nav`)];
  const { timeRtklib } = referenceDay();
  let dataDir = '';
  const timeRun = (): Promise<number> => {
    dataDir = scratch();
    return secondsOf(() => ionogrid(['run', ...inputs, ...FLAGS, '--data-dir', dataDir, '--out', scratch()]));
  };
  reportRatio('a final day with pictures / rnx2rtkp', await medians(3, timeRun, timeRtklib), 50);
  await reportStorage(dataDir, observations);
}
