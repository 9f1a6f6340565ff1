import { calendarOf, calendarToSeconds, DAY_S, isSystem, satelliteOf, type Span, type System } from '@ionogrid/gnss';
import { clauseOf, Damage, Refusal } from '../errors';
import type { FileLog } from '../file-log';
import { stationOfText } from '../observations/station-id';
import type { Parser } from '../parser';
import { secondsOfDate } from '../text/dates';
import type { Line } from '../text/line';
import { BiasList } from './bias-list';

/** The RINEX 3 codes that the RINEX 2 names of a table stand for. */
const CODES: Record<string, Partial<Record<System, string>> | undefined> = {
  'P1-P2': { G: 'C1W-C2W', R: 'C1P-C2P' },
  'P1-C1': { G: 'C1W-C1C', R: 'C1P-C1C' },
  'P2-C2': { G: 'C2W-C2X', R: 'C2P-C2C' },
};

/** Only the title has the date, as `YEAR 2020, MONTH 10`, `YEAR-MONTH 04-12` or `30-DAY … ENDING DAY 019, 2016`. */
function spanOf(title: string): Span {
  const [, year, month] = /YEAR(?:-MONTH)? (\d{4}|\d\d)(?:, MONTH |-)(\d\d?)/.exec(title)?.map(Number) ?? [];
  if (month) {
    const fromS = secondsOfDate([year, month, 1, 0, 0, 0]);
    return { fromS, toS: calendarToSeconds(calendarOf(fromS).year, month + 1, 1) };
  }
  const [, lastDay, lastYear] = /\bD(?:AY )?(\d{1,3}), (?:YEAR )?(\d{4})/.exec(title)?.map(Number) ?? [];
  if (!lastDay) throw new Refusal('Its title gives no date. Supply a DCB file as CODE publishes it, or Bias-SINEX.');
  const toS = calendarToSeconds(lastYear, 1, lastDay + 1);
  return { fromS: toS - Number(/(\d+)-DAY/.exec(title)?.[1] ?? 1) * DAY_S, toS };
}

/** The Bernese software's tables of differential code biases, as CODE publishes them. */
export class BerneseParser implements Parser {
  private readonly list: BiasList;
  private product?: { origin: string; fromUtcS: number; toUtcS: number };
  private codes?: Partial<Record<System, string>>;
  private inTable = false;

  constructor(private readonly log: FileLog) {
    this.list = new BiasList(log);
  }

  take(line: Line): void {
    if (line.isBlank()) return;
    const text = line.text(0, 80);
    const table = /^DIFFERENTIAL \((.*)\) CODE BIASES/.exec(text)?.[1];
    // Files that were joined with cat have a title in the middle.
    if (!this.product || / DCB SOLUTION/.test(text)) {
      const { fromS, toS } = spanOf(text);
      this.product = { origin: `${/^(\w+)'S /.exec(text)?.[1] ?? 'Bernese'} DCB`, fromUtcS: fromS, toUtcS: toS };
      this.inTable = false;
    } else if (table) {
      this.codes = CODES[table];
      this.inTable = false;
    } else if (text.startsWith('***')) this.inTable = true;
    else if (this.inTable) this.takeRow(line, this.product);
  }

  end(): void {
    this.list.end();
  }

  private takeRow(line: Line, product: NonNullable<typeof this.product>): void {
    try {
      line.requireNoNul();
      const system = line.text(0, 1) || 'G';
      const [biasNs, rmsNs] = [line.number(26, 9), line.number(38, 9)];
      const codes = isSystem(system) && this.codes?.[system];
      // Zeros fill the row of a bias that was not estimated.
      if (!codes || (biasNs === 0 && !rmsNs)) return;
      const prn = line.number(1, 2);
      const id = prn > 0 ? satelliteOf(system, prn) : stationOfText(line.text(6, 4));
      if (!id) throw new Damage('a row names no satellite or station');
      this.list.add({ id, system, codes, biasNs, ...product });
    } catch (error) {
      this.log.fault(clauseOf(error));
    }
  }
}
