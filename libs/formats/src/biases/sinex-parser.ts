import { DAY_S, isSystem, type PublishedBias, type System } from '@ionogrid/gnss';
import { clauseOf, Damage } from '../errors';
import type { FileLog } from '../file-log';
import { foldedCode } from '../observations/signal-priorities';
import { stationOfText } from '../observations/station-id';
import type { Parser } from '../parser';
import { secondsOfDate } from '../text/dates';
import type { Line } from '../text/line';
import { BiasList } from './bias-list';

/** From `2024:010:00000`; undefined for all zeros, an open end. Time systems differ too little to matter to a bias. */
function secondsOfStamp(stamp = ''): number | undefined {
  const [, year, day, second] = /^(\d{4}|\d\d):(\d{3}):(\d{5})$/.exec(stamp)?.map(Number) ?? [];
  if (!(day <= 366)) throw new Damage(`"${stamp}" is not a time`);
  return day ? secondsOfDate([year, 1, 1, 0, 0, 0]) + (day - 1) * DAY_S + second : undefined;
}

function codesOf(line: Line, type: string, system: System): string | undefined {
  const codes = type === 'DSB' ? [line.text(25, 4), line.text(30, 4)] : [line.text(25, 4)];
  if (!codes.every((code) => /^C\d[A-Z]$/.test(code)) || line.text(65, 4) !== 'ns') return undefined;
  return codes.map((code) => foldedCode(system, code)).join('-');
}

/** A product for clocks may tie an owner's codes on two bands to one value, which says nothing of their difference. */
function withoutTiedOwners(biases: PublishedBias[]): PublishedBias[] {
  const ownerOf = ({ id, system, fromUtcS }: PublishedBias): string => `${id} ${system} ${fromUtcS}`;
  const bandsByValue = new Map<string, string>();
  const tied = new Set<string>();
  for (const bias of biases.filter(({ codes }) => !codes.includes('-'))) {
    const [value, band] = [`${ownerOf(bias)} ${bias.biasNs}`, bias.codes[1]];
    if ((bandsByValue.get(value) ?? band) !== band) tied.add(ownerOf(bias));
    bandsByValue.set(value, band);
  }
  return biases.filter((bias) => !tied.has(ownerOf(bias)));
}

/** Bias-SINEX 1.00: differential (DSB) and observable-specific (OSB) code biases. */
export class SinexParser implements Parser {
  private readonly list: BiasList;
  private agency = '';
  /** The file's own first and last time. */
  private stamps: string[] = [];
  private inSolution = false;
  private hasEnded = false;

  constructor(private readonly log: FileLog) {
    this.list = new BiasList(log);
  }

  take(line: Line): void {
    const mark = line.text(0, 14);
    if (mark.startsWith('%=BIA')) {
      const words = line.words(0, 80);
      this.agency = words[2] ?? '';
      this.stamps = words.slice(5, 7);
    } else if (mark.endsWith('BIAS/SOLUTION')) {
      this.inSolution = mark.startsWith('+');
      this.hasEnded = !this.inSolution;
    } else if (this.inSolution) {
      try {
        line.requireNoNul();
        this.takeRow(line);
      } catch (error) {
        this.log.fault(clauseOf(error));
      }
    }
  }

  end(): void {
    if (!this.hasEnded) this.log.fault('the file ends before its biases do');
    this.list.end(withoutTiedOwners(this.list.biases));
  }

  private takeRow(line: Line): void {
    const type = line.text(0, 5);
    const prn = line.text(11, 3);
    const system = prn[0] ?? line.text(6, 1);
    if ((type !== 'DSB' && type !== 'OSB') || !isSystem(system)) return;
    const station = stationOfText(line.text(15, 9));
    const satellite = /^.\d\d$/.test(prn) ? prn : undefined;
    const id = station ?? satellite;
    if (!id) throw new Damage('a row names no satellite or station');
    const codes = codesOf(line, type, system);
    // A row with both is the sum for one link, which cannot be split between its ends.
    if (!codes || (station && satellite)) return;

    const fromUtcS = secondsOfStamp(line.text(35, 14)) ?? secondsOfStamp(this.stamps[0]);
    const toUtcS = secondsOfStamp(line.text(50, 14)) ?? secondsOfStamp(this.stamps[1]);
    if (!fromUtcS || !toUtcS || toUtcS < fromUtcS) throw new Damage(`the bias of ${id} has no valid span of time`);
    const biasNs = line.number(70, 21);
    if (type === 'DSB' && biasNs === 0 && !parseFloat(line.text(92, 12))) return;
    this.list.add({ id, system, codes, fromUtcS, toUtcS, biasNs, origin: `${this.agency} ${type}` });
  }
}
