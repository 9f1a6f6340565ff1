import { cellText, copiedCell, numberCell, type Table, type TableRow } from '@ionogrid/formats';
import { delayMOf, isoTime } from '@ionogrid/gnss';
import type { SlantAnswer, SlantReader, Uncovered } from '@ionogrid/store';
import type { AskedRay, RayColumns } from './ray-columns';
import type { Tally } from './tally';

const ADDED = ['stec_tecu', 'stec_sigma_tecu', 'delay_m', 'sigma_m'];
const ADDED_TO_FORECAST = [...ADDED, 'map_epoch', 'lead_s', 'data_age_s'];
/** Rows that are answered together. They are sorted by time, so a larger batch reads a shuffled file's maps less often. */
const BATCH_ROWS = 20_000;

function addedCells(added: string[], answer?: SlantAnswer | Uncovered, ray?: AskedRay): string[] {
  if (typeof answer !== 'object' || !ray) return added.map(() => '');
  const { stecTecu, sigmaTecu, base, dataAgeS } = answer;
  return [
    ...[stecTecu, sigmaTecu].map((tecu) => numberCell(tecu, 3)),
    ...[stecTecu, sigmaTecu].map((tecu) => numberCell(delayMOf(tecu, ray.frequencyHz), 4)),
    ...(base
      ? [isoTime(base.epochUtcS), numberCell(ray.utcS - base.epochUtcS, 0), numberCell(dataAgeS ?? NaN, 0)]
      : []),
  ];
}

/** The rows before a break in the file are given before it is thrown. */
async function* batchesOf(rows: AsyncIterable<TableRow>): AsyncGenerator<TableRow[]> {
  const batch: TableRow[] = [];
  try {
    for await (const row of rows) if (batch.push(row) === BATCH_ROWS) yield batch.splice(0);
  } finally {
    if (batch.length) yield batch;
  }
}

/** The table's own rows, with the answers added. A row that cannot be read stays, with none. */
export async function* answerRows(
  { header, rows }: Table,
  columns: RayColumns,
  reader: SlantReader,
  tally: Tally,
): AsyncGenerator<Buffer> {
  const { names } = columns;
  const added = reader.leastLeadS === undefined ? ADDED : ADDED_TO_FORECAST;
  const titles = names.map((name, place) => {
    const title = cellText(header.cells[place]);
    // Earlier releases copied a height column, so it keeps its title.
    if (name && name !== 'height') return name;
    return added.includes(title) ? `input_${title}` : copiedCell(header.cells[place]);
  });
  yield Buffer.from(`${[...titles, ...added].join()}\n`, 'latin1');

  for await (const batch of batchesOf(rows)) {
    const read = batch.map(({ cells }) => columns.read(cells));
    const answers = (await reader.answers(read.filter((ray) => typeof ray !== 'string'))).values();
    const lines = batch.map(({ line, cells }, index) => {
      const ray = read[index];
      const own = names.map((_, place) => copiedCell(cells[place] ?? ''));
      if (typeof ray === 'string') {
        tally.badRow(line, ray);
        return [...own, ...addedCells(added), ...cells.slice(names.length).filter(cellText).map(copiedCell)].join();
      }
      const answer = answers.next().value as SlantAnswer | Uncovered;
      tally.count(answer);
      return [...own, ...addedCells(added, answer, ray)].join();
    });
    yield Buffer.from(`${lines.join('\n')}\n`, 'latin1');
  }
}
