import { SYSTEMS, type System } from '@ionogrid/gnss';
import { Refusal } from './errors';
import { LIMITS } from './limits';
import type { FileReport, Reading, ReadOptions } from './reading';

const LISTED_FAULTS = 5;
const LISTED_WARNINGS = 20;

interface Fault {
  line: number;
  what: string;
  remedy?: string;
  keptBefore: number;
  skippedLines: number;
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** Collects what a parser finds in one file, and words the report. */
export class FileLog {
  readonly report: FileReport;
  /** Contents that wait to be yielded. */
  readonly contents: Reading[] = [];
  lineNumber = 0;
  /** What `lineNumber` counts. */
  lineName = 'Line';
  /** What the file is made of, for messages. */
  unit = 'record';
  /** Units read whole so far. */
  kept = 0;
  private readonly faults: Fault[] = [];
  private lastFault?: Fault;
  private unlistedFaults = 0;
  private refusal?: string;
  private headerLines = 0;

  constructor(
    file: string,
    readonly options: ReadOptions = {},
  ) {
    this.report = { file, status: 'read', problems: [], warnings: [] };
  }

  get isDamaged(): boolean {
    return this.faults.length > 0;
  }

  /** Counts one more unit, and widens the span to its time. */
  keep(gpsS: number): void {
    this.kept++;
    this.report.firstGpsS = Math.min(gpsS, this.report.firstGpsS ?? gpsS);
    this.report.lastGpsS = Math.max(gpsS, this.report.lastGpsS ?? gpsS);
  }

  addSystem(system: System): void {
    const { systems = [] } = this.report;
    if (!systems.includes(system)) this.report.systems = SYSTEMS.filter((s) => s === system || systems.includes(s));
  }

  /** Call for each line of a header, and with `true` for its last. What a header lists is held in memory. */
  countHeaderLine(isLast: boolean): void {
    this.headerLines = isLast ? 0 : this.headerLines + 1;
    if (this.headerLines <= LIMITS.headerLines) return;
    throw new Refusal(`Its header does not end within the limit of ${LIMITS.headerLines} lines. Download it again.`);
  }

  warn(sentence: string): void {
    const { warnings } = this.report;
    if (warnings.length < LISTED_WARNINGS && !warnings.includes(sentence)) warnings.push(sentence);
  }

  /** Notes damage. `what` is a clause. */
  fault(what: string, line = this.lineNumber): void {
    if (this.lastFault?.line === line) {
      this.lastFault.what += `, and ${what}`;
      return;
    }
    this.lastFault = { line, what, keptBefore: this.kept, skippedLines: 0 };
    if (this.faults.length < LISTED_FAULTS) this.faults.push(this.lastFault);
    else this.unlistedFaults++;
  }

  /** Notes what ended the reading. It may explain all the faults before it, so it is listed however many they are. */
  stop(what: string, remedy?: string): void {
    this.fault(what);
    const fault = Object.assign(this.lastFault as Fault, { remedy });
    if (this.faults.includes(fault)) return;
    this.faults.push(fault);
    this.unlistedFaults--;
  }

  /** Counts a line that was passed over in search of good data after a fault. */
  skipLine(): void {
    if (this.lastFault) this.lastFault.skippedLines++;
  }

  /** Says in whole sentences why the file gives nothing. */
  refuse(sentences: string, status: 'unusable' | 'stray' = 'unusable'): void {
    this.refusal = sentences;
    this.report.status = status;
  }

  conclude(): FileReport {
    const problems = this.faults.map((fault) => this.describe(fault));
    if (this.unlistedFaults) problems.push(`It is damaged in ${counted(this.unlistedFaults, 'more place')}.`);
    if (this.refusal) return { ...this.report, problems: [this.refusal, ...problems] };
    if (this.kept) return { ...this.report, status: problems.length ? 'damaged' : 'read', problems };
    if (!problems.length)
      problems.push(`It has a header but no ${this.unit}s. Download it again, or use another file.`);
    return { ...this.report, status: 'unusable', problems };
  }

  private describe({ line, what, remedy, keptBefore, skippedLines }: Fault): string {
    const place = line ? `${this.lineName} ${line}` : 'At its start';
    const skipped = skippedLines ? ` Skipped the next ${counted(skippedLines, 'line')}.` : '';
    if (!this.kept || this.refusal)
      return `${place}: ${what}.${skipped} Nothing was kept. ${remedy ?? 'Download it again.'}`;
    const units = counted(this.kept, this.unit);
    const kept = keptBefore === this.kept ? `the ${units} before it` : `${units} in all`;
    return `${place}: ${what}.${skipped} Kept ${kept}. ${remedy ?? 'Download it again for the rest.'}`;
  }
}
