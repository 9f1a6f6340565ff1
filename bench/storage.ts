import { query } from '@ionogrid/testing';
import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { note, report } from './row';

const TABLES = ['observations', 'arcs', 'pierce_points'];
const HATANAKA = /\.(\d\dd|crx)\.gz$/;

/** A table's size on disk, indexes and free room included, shared out by each station's part of its content. */
async function bytesByStation(url: string, table: string): Promise<Map<string, number>> {
  const rows: { station: string; bytes: number }[] = await query(
    url,
    `SELECT station, (SELECT sum(pg_total_relation_size(relid)) FROM pg_partition_tree('ionogrid_internal.${table}'))::float8
       * own / sum(own) OVER () AS bytes
     FROM (SELECT station, sum(pg_column_size(samples) + pg_column_size(parts)) AS own
       FROM ionogrid_internal.${table} GROUP BY station) AS stations`,
  );
  return new Map(rows.map(({ station, bytes }) => [station, bytes]));
}

/** Each file is one station-day. Those that are not gzipped Hatanaka are left out. */
export async function reportStorage(url: string, files: string[]): Promise<void> {
  const tables = await Promise.all(TABLES.map((table) => bytesByStation(url, table)));
  const days = files
    .filter((file) => HATANAKA.test(file))
    .map((file) => {
      const bytes = tables.map((table) => table.get(basename(file).slice(0, 4).toUpperCase()) ?? NaN);
      return { bytes, storedBytes: bytes.reduce((a, b) => a + b), fileBytes: statSync(file).size };
    });
  const meanMb = (bytesOf: (day: (typeof days)[number]) => number): number =>
    days.reduce((sum, day) => sum + bytesOf(day), 0) / days.length / 1e6;
  const [storedMb, fileMb] = [meanMb((day) => day.storedBytes), meanMb((day) => day.fileBytes)];
  note(TABLES.map((table, index) => `${table} ${meanMb((day) => day.bytes[index]).toFixed(2)} MB`).join(', '));
  note(`${days.filter((day) => day.storedBytes < day.fileBytes).length} of ${days.length} take less than their file`);
  report(
    `a mean station-day in the database: ${storedMb.toFixed(2)} MB`,
    `under its gzipped Hatanaka file, ${fileMb.toFixed(2)} MB`,
    storedMb < fileMb,
  );
}
