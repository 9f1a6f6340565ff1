import { Damage } from '../errors';
import type { Line } from '../text/line';
import { type Epoch, noteIndicator, type Row } from './epoch';
import { isEpochLine } from './epoch-line';
import { copyShort, FIELD_WIDTH, RINEX_2_FIELDS_PER_LINE, VALUE_WIDTH } from './field-text';
import type { Records } from './records';

const SATELLITE_WIDTH = 3;
const CARD_WIDTH = 80;

export const RINEX_2_LIST_COLUMN = 32;
export const RINEX_2_LIST_LENGTH = 12;

/** Reads the fields from `first` to before `end`, which start at `column`. */
function readFields(line: Line, column: number, first: number, end: number, row: Row, needsValues: boolean): void {
  if (row.text && column < line.length) {
    const width = Math.min(line.length - column, (end - first) * FIELD_WIDTH);
    copyShort(line.bytes, line.start + column, width, row.text, first * FIELD_WIDTH);
  }
  for (const { field, bit } of row.layout.signals) {
    if (field < first || field >= end) continue;
    const at = column + (field - first) * FIELD_WIDTH;
    if (needsValues) row.values[field] = line.number(at, VALUE_WIDTH);
    noteIndicator(row, bit, line.at(at + VALUE_WIDTH));
  }
}

/** A whole line stops at the end of a value or of one of its flags, or is padded to a full card. */
function requireWhole(line: Line, column: number): void {
  if (line.terminated || line.length === CARD_WIDTH) return;
  const intoField = (line.length - column) % FIELD_WIDTH;
  if (intoField && intoField < VALUE_WIDTH) throw new Damage('the file ends inside a number');
}

/** The epoch line lists the satellites, twelve to a line. Each then has its fields, five to a line. */
export class Rinex2Records implements Records {
  private readonly linesPerSatellite: number;
  private readonly rows: (Row | undefined)[] = [];
  private count = 0;
  readonly trimmableLines: number;

  constructor(
    private readonly epoch: Epoch,
    fieldCount: number,
  ) {
    this.linesPerSatellite = Math.max(1, Math.ceil(fieldCount / RINEX_2_FIELDS_PER_LINE));
    this.trimmableLines = this.linesPerSatellite - 1;
  }

  isRestart(line: Line): boolean {
    return isEpochLine(line, 2);
  }

  epochLine(line: Line): Line | undefined {
    return line.isBlank() ? undefined : line;
  }

  open(epochLine: Line, count: number): number {
    this.count = count;
    this.takeList(epochLine, 0);
    return this.slipLineCount(count);
  }

  take(line: Line, index: number): Row | undefined {
    const dataIndex = index - continuationLines(this.count);
    if (dataIndex < 0) {
      if (!line.isBlank(0, RINEX_2_LIST_COLUMN)) throw new Damage('the list of satellites is short');
      this.takeList(line, (index + 1) * RINEX_2_LIST_LENGTH);
      return undefined;
    }
    requireWhole(line, 0);
    const row = this.rows[Math.floor(dataIndex / this.linesPerSatellite)];
    const first = (dataIndex % this.linesPerSatellite) * RINEX_2_FIELDS_PER_LINE;
    if (row) readFields(line, 0, first, first + RINEX_2_FIELDS_PER_LINE, row, this.epoch.needsValues(row));
    return row;
  }

  slipLineCount(count: number): number {
    return continuationLines(count) + count * this.linesPerSatellite;
  }

  private takeList(line: Line, first: number): void {
    this.epoch.head?.push(line.whole());
    for (let place = 0; place < Math.min(RINEX_2_LIST_LENGTH, this.count - first); place++) {
      this.rows[first + place] = this.epoch.addRow(line, RINEX_2_LIST_COLUMN + place * SATELLITE_WIDTH);
    }
  }
}

function continuationLines(satelliteCount: number): number {
  return Math.max(0, Math.ceil(satelliteCount / RINEX_2_LIST_LENGTH) - 1);
}

/** Each satellite has one line, which starts with its name. */
export class Rinex3Records implements Records {
  readonly trimmableLines = 0;

  constructor(private readonly epoch: Epoch) {}

  isRestart(line: Line): boolean {
    return isEpochLine(line, 3);
  }

  epochLine(line: Line): Line | undefined {
    return line.isBlank() ? undefined : line;
  }

  open(epochLine: Line, count: number): number {
    this.epoch.head?.push(epochLine.whole());
    return count;
  }

  take(line: Line): Row | undefined {
    requireWhole(line, SATELLITE_WIDTH);
    const row = this.epoch.addRow(line, 0);
    if (row) readFields(line, SATELLITE_WIDTH, 0, row.values.length, row, this.epoch.needsValues(row));
    return row;
  }

  slipLineCount(count: number): number {
    return count;
  }
}
