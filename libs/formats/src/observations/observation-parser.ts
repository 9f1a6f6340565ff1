import { Damage } from '../errors';
import type { FileLog } from '../file-log';
import type { Parser } from '../parser';
import { BLANK, Line } from '../text/line';
import { Transcription } from '../whole/transcription';
import { Epoch } from './epoch';
import { ANTENNA_MOVING, POWER_FAILURE, readEpochFlag, readEpochSeconds, REPAIRED_SLIPS } from './epoch-line';
import type { EpochSink } from './epoch-sink';
import { HatanakaRecords } from './hatanaka-records';
import { knownLabel } from './header-labels';
import { ObservationHeader } from './observation-header';
import { Rinex2Records, Rinex3Records } from './plain-records';
import type { Records } from './records';
import { Thinning } from './thinning';

/** `lost` looks for a place to start again after damage. */
type State = 'header' | 'between' | 'data' | 'event' | 'slips' | 'lost';

/** Files that were joined with cat have a header in the middle. */
function startsHeader(line: Line): boolean {
  return line.at(60) !== BLANK && /^C?RINEX VERS/.test(line.label());
}

/** RINEX observations, plain or Hatanaka. A damaged epoch is dropped whole, and reading goes on at the next good one. */
export class ObservationParser implements Parser {
  private readonly header: ObservationHeader;
  private readonly epoch: Epoch;
  private readonly sink: EpochSink;
  /** Those of the header or event that is being read. */
  private readonly lines: string[] = [];
  private records: Records;
  private state: State = 'header';
  private linesTaken = 0;
  private lineCount = 0;
  /** In Hatanaka, blank lines at the end of a file look like the start of a repeated epoch. */
  private isAllBlank = false;

  constructor(private readonly log: FileLog) {
    log.unit = 'epoch';
    this.header = new ObservationHeader(log);
    this.sink = log.options.isWhole ? new Transcription(this.header, log) : new Thinning(this.header, log);
    this.epoch = this.sink.epoch;
    this.records = new Rinex3Records(this.epoch);
  }

  take(line: Line): void {
    try {
      this.takeInState(line);
    } catch (error) {
      if (!(error instanceof Damage)) throw error;
      this.log.fault(this.state === 'data' ? `in ${this.epoch.name}, ${error.message}` : error.message);
      this.state = 'lost';
    }
  }

  end(): void {
    const { log } = this;
    if (!log.isDamaged && this.lineCount - this.linesTaken <= this.records.trimmableLines) {
      while (this.state === 'data') this.take(Object.assign(new Line(), { terminated: false }));
    }
    if (this.state === 'header') log.fault('the file ends inside its header');
    else if (this.state === 'data' && !this.isAllBlank) log.fault(`the file ends inside ${this.epoch.name}`);
    else if (this.state === 'event' || this.state === 'slips') log.fault('the file ends inside an event');
    this.sink.end();
  }

  private takeInState(line: Line): void {
    switch (this.state) {
      case 'data':
        return this.takeData(line);
      case 'between':
        return this.takeEpochLine(line);
      case 'header':
        this.lines.push(line.whole());
        if (this.header.take(line) === 'END OF HEADER') this.applyHeader('header');
        return this.log.countHeaderLine(this.state !== 'header');
      case 'event':
        return this.takeEventLine(line);
      case 'slips':
        this.lines.push(line.whole());
        if (++this.linesTaken === this.lineCount) this.closeLines('event');
        return;
      case 'lost':
        return this.records.isRestart(line) || startsHeader(line) ? this.takeEpochLine(line) : this.log.skipLine();
    }
  }

  private closeLines(kind: 'header' | 'event'): void {
    this.sink.takeLines?.(kind, this.lines.splice(0));
    this.state = 'between';
  }

  private applyHeader(kind: 'header' | 'event'): void {
    const { header, epoch } = this;
    header.apply();
    if (header.isHatanaka) this.records = new HatanakaRecords(epoch, header.version < 3);
    else if (header.version >= 3) this.records = new Rinex3Records(epoch);
    else this.records = new Rinex2Records(epoch, header.types.listOf('G')?.types.length ?? 0);
    this.closeLines(kind);
  }

  private takeEpochLine(stored: Line): void {
    const { header, epoch, records } = this;
    [this.state, this.lines.length] = ['between', 0];
    stored.requireNoNul();
    if (startsHeader(stored)) {
      this.state = 'header';
      return this.takeInState(stored);
    }
    const line = records.epochLine(stored);
    if (!line) return;
    const { flag, count } = readEpochFlag(line, header.version);
    if (flag > POWER_FAILURE) return this.openEvent(line, flag, count);

    this.sink.open(readEpochSeconds(line, header.version));
    epoch.powerFailed = flag === POWER_FAILURE;
    epoch.rowCount = 0;
    epoch.unread.length = 0;
    this.isAllBlank = stored.isBlank() && stored.terminated;
    this.expect('data', records.open(line, count));
    if (!this.lineCount) this.closeEpoch();
  }

  private openEvent(line: Line, flag: number, count: number): void {
    if (flag === ANTENNA_MOVING) this.sink.noteMotion?.();
    this.lines.push(line.whole());
    if (flag === REPAIRED_SLIPS) this.expect('slips', this.records.slipLineCount(count));
    else this.expect('event', count);
    if (!this.lineCount) this.closeLines('event');
  }

  private expect(state: State, lineCount: number): void {
    this.state = lineCount ? state : 'between';
    this.lineCount = lineCount;
    this.linesTaken = 0;
  }

  private takeEventLine(line: Line): void {
    // Damage can look like an event of hundreds of lines, which would swallow good epochs.
    if (this.records.isRestart(line) && !knownLabel(line.label())) {
      this.log.fault('an event lacks some of its lines');
      return this.takeEpochLine(line);
    }
    this.header.take(line);
    this.lines.push(line.whole());
    if (++this.linesTaken === this.lineCount) this.applyHeader('event');
  }

  private takeData(line: Line): void {
    line.requireNoNul();
    if (this.records.isRestart(line)) {
      this.log.fault(`${this.epoch.name} lacks some of its lines`);
      return this.takeEpochLine(line);
    }
    this.isAllBlank &&= line.isBlank();
    const row = this.records.take(line, this.linesTaken);
    if (++this.linesTaken < this.lineCount) return;
    if (row && !line.terminated) this.sink.doubtLastRow?.(row);
    this.closeEpoch();
  }

  private closeEpoch(): void {
    this.sink.close();
    this.log.keep(this.epoch.gpsS);
    this.state = 'between';
  }
}
