import { Damage } from '../errors';
import { LIMITS } from '../limits';
import { BLANK, Line } from '../text/line';
import type { Epoch, Row } from './epoch';
import { RINEX_3_EPOCH_MARK } from './epoch-line';
import { AMPERSAND, HatanakaSatellite } from './hatanaka-satellite';
import type { Layout } from './layout';
import { RINEX_2_LIST_COLUMN, RINEX_2_LIST_LENGTH } from './plain-records';
import type { Records } from './records';

const VERSION_3_LIST_COLUMN = 41;
/** The receiver's clock offset is packed as one more series. Plain RINEX has it in the epoch line, in seconds. */
const CLOCK: Layout = { pairs: [], signals: [{ name: 'clock', field: 0, scale: 1, bit: 0 }], declaredFields: 1 };
const CLOCK_FIELDS = { 2: { column: 68, width: 12, decimals: 9 }, 3: { column: 41, width: 15, decimals: 12 } };

/** Compact RINEX: the epoch line as changes to the last one, a line for the clock, then a line for each satellite. */
export class HatanakaRecords implements Records {
  readonly trimmableLines = 0;
  private readonly wholeLine = new Line();
  private readonly satellites = new Map<number, HatanakaSatellite>();
  private readonly rows: (Row | undefined)[] = [];
  private readonly clock = new HatanakaSatellite(CLOCK, false);
  private epochNumber = 0;

  constructor(
    private readonly epoch: Epoch,
    private readonly isVersion1: boolean,
  ) {
    this.wholeLine.bytes = Buffer.alloc(LIMITS.lineBytes);
  }

  isRestart(line: Line): boolean {
    return line.at(0) === (this.isVersion1 ? AMPERSAND : RINEX_3_EPOCH_MARK);
  }

  epochLine(line: Line): Line | undefined {
    const { wholeLine } = this;
    if (this.isRestart(line)) {
      wholeLine.end = 0;
      // Skipping an epoch number restarts every satellite's differences.
      this.epochNumber++;
    } else if (line.at(0) === AMPERSAND || (!wholeLine.end && line.isBlank())) return undefined;

    const length = line.length;
    if (length > wholeLine.end) {
      wholeLine.bytes.fill(BLANK, wholeLine.end, length);
      wholeLine.end = length;
    }
    for (let column = 0; column < length; column++) {
      const change = line.at(column);
      if (change !== BLANK) wholeLine.bytes[column] = change === AMPERSAND ? BLANK : change;
    }
    wholeLine.terminated = line.terminated;
    return wholeLine;
  }

  open(epochLine: Line, count: number): number {
    const listColumn = this.isVersion1 ? RINEX_2_LIST_COLUMN : VERSION_3_LIST_COLUMN;
    for (let place = 0; place < count; place++) this.rows[place] = this.epoch.addRow(epochLine, listColumn + 3 * place);
    this.epoch.head?.push(...this.plainLines(epochLine.whole(), count));
    this.epochNumber++;
    return 1 + count;
  }

  take(line: Line, index: number): Row | undefined {
    if (index === 0) requireClock(line);
    if (index === 0 && this.epoch.head) this.addClock(line, this.epoch.head);
    const row = this.rows[index - 1];
    if (!row) return undefined;
    let satellite = this.satellites.get(row.satellite);
    if (satellite?.layout !== row.layout) {
      satellite = new HatanakaSatellite(row.layout, this.isVersion1);
      this.satellites.set(row.satellite, satellite);
    }
    if (satellite.lastEpoch !== this.epochNumber - 1) satellite.forget();
    satellite.lastEpoch = this.epochNumber;
    satellite.decode(line, row);
    return row;
  }

  slipLineCount(count: number): number {
    return count;
  }

  /** Version 3 lists no satellites in its epoch line, and version 2 twelve to a line. */
  private plainLines(epochLine: string, count: number): string[] {
    if (!this.isVersion1) return [epochLine.slice(0, VERSION_3_LIST_COLUMN).trimEnd()];
    const list = epochLine.slice(RINEX_2_LIST_COLUMN, RINEX_2_LIST_COLUMN + 3 * count);
    const lists = list.match(new RegExp(`.{1,${3 * RINEX_2_LIST_LENGTH}}`, 'g')) ?? [''];
    return lists.map(
      (part, at) => (at ? '' : epochLine.slice(0, RINEX_2_LIST_COLUMN)).padEnd(RINEX_2_LIST_COLUMN) + part,
    );
  }

  private addClock(line: Line, head: string[]): void {
    if (this.clock.lastEpoch !== this.epochNumber - 1 || line.isBlank()) this.clock.forget();
    this.clock.lastEpoch = this.epochNumber;
    if (line.isBlank()) return;
    const values = new Float64Array(1);
    this.clock.decode(line, { satellite: 0, layout: CLOCK, values, lostPhases: 0, halfPhases: 0 });
    const { column, width, decimals } = CLOCK_FIELDS[this.isVersion1 ? 2 : 3];
    // A series is decoded as thousandths.
    head[0] = head[0].padEnd(column) + (values[0] / 10 ** (decimals - 3)).toFixed(decimals).padStart(width);
  }
}

/** The clock is a series of its own, which TEC does not need. More than one field means that a line is missing. */
function requireClock(line: Line): void {
  for (let column = 1; column < line.length; column++) {
    if (line.at(column - 1) === BLANK && line.at(column) !== BLANK)
      throw new Damage("the epoch's clock line is missing");
  }
}
