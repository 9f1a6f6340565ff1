import { numberCell, textCell } from '@ionogrid/formats';
import { drawBarChart } from '@ionogrid/pictures';
import type { Scores } from './scores';

interface Column {
  title: string;
  csv: string;
  json: string;
  decimals: number;
  of(scores: Scores): number;
}

const OWN_COLUMNS: Column[] = [
  { title: 'Samples', csv: 'samples', json: 'samples', decimals: 0, of: ({ ours }) => ours.samples },
  { title: 'Coverage', csv: 'coverage', json: 'coverage', decimals: 3, of: (row) => row.ours.samples / row.allSamples },
  { title: 'Our RMS', csv: 'rms_tecu', json: 'rmsTecu', decimals: 3, of: ({ ours }) => ours.rmsTecu },
];
const REFERENCE_COLUMNS: Column[] = [
  {
    title: 'Reference RMS',
    csv: 'reference_rms_tecu',
    json: 'referenceRmsTecu',
    decimals: 3,
    of: ({ reference }) => reference?.all.rmsTecu ?? NaN,
  },
  {
    title: 'On our samples',
    csv: 'reference_on_our_samples_rms_tecu',
    json: 'referenceOnOurSamplesRmsTecu',
    decimals: 3,
    of: ({ reference }) => reference?.same.rmsTecu ?? NaN,
  },
];

function columnsFor({ reference }: Scores): Column[] {
  return reference ? [...OWN_COLUMNS, ...REFERENCE_COLUMNS] : OWN_COLUMNS;
}

function cellsOf(row: Scores): string[] {
  return columnsFor(row).map((column) => numberCell(column.of(row), column.decimals));
}

export function tableOf(rows: Scores[]): string {
  const titles = columnsFor(rows[0]).map(({ title }) => title);
  const line = (station: string, cells: string[]): string =>
    station.padEnd(8) + cells.map((cell, index) => (cell || '-').padStart(titles[index].length + 3)).join('');
  return [line('Station', titles), ...rows.map((row) => line(row.station, cellsOf(row)))].join('\n');
}

export function csvOf(rows: Scores[]): string {
  const header = ['station', ...columnsFor(rows[0]).map(({ csv }) => csv)];
  return [header, ...rows.map((row) => [textCell(row.station), ...cellsOf(row)])]
    .map((cells) => `${cells.join()}\n`)
    .join('');
}

export function jsonOf(row: Scores): object {
  const values = columnsFor(row).map((column) => [column.json, Number(column.of(row).toFixed(column.decimals))]);
  return { station: row.station, ...Object.fromEntries(values) };
}

export function plotOf(rows: Scores[], profile: string, referenceName?: string): Buffer {
  return drawBarChart({
    title: 'Error at stations left out of the maps',
    caption: 'Change of slant TEC along GPS arcs above 15° (dSTEC), measured minus mapped',
    axis: 'RMS (TECU)',
    series: [`ionogrid, ${profile} profile`, ...(referenceName ? [referenceName] : [])],
    rows: rows.map(({ station, ours, reference }) => ({
      label: station,
      values: [ours.rmsTecu, ...(reference ? [reference.same.rmsTecu] : [])],
    })),
  });
}
