import { counted } from '@ionogrid/common';
import { isSystem, satelliteOf, systemOf } from '@ionogrid/gnss';
import { EphemerisBatch } from '../ephemeris-batch';
import { clauseOf, Damage } from '../errors';
import { type FileLog } from '../file-log';
import type { Parser } from '../parser';
import { leapSecondsOf, secondsOfDate } from '../text/dates';
import { BLANK, isDigit, type Line } from '../text/line';
import { type BroadcastRecord, FIELDS_PER_LINE, glonassEphemeris, keplerEphemeris } from './broadcast-records';
import { KlobucharReader } from './klobuchar-reader';

const FIELD_WIDTH = 19;
const KEPLER_LINES = 8;
/** RINEX 3.05 adds a fifth, which is not needed. */
const GLONASS_LINES = 4;
const RINEX_4_MARK = 0x3e;
/** RINEX 4's names for the messages that RINEX 3 holds, in the same layout. The newer ones repeat their orbits. */
const LEGACY_MESSAGES = ['LNAV', 'FDMA', 'INAV', 'FNAV', 'D1', 'D2'];

interface OpenRecord extends BroadcastRecord {
  firstLine: number;
  lineCount: number;
}

/** An unreadable field matters only if it is needed, which shows later. */
function numberOrNaN(line: Line, column: number): number {
  try {
    return line.number(column, FIELD_WIDTH);
  } catch (error) {
    if (error instanceof Damage) return NaN;
    throw error;
  }
}

/** RINEX 2, 3 and 4 navigation. A record ends where the next starts, so those of unknown length can be passed over. */
export class NavigationParser implements Parser {
  private readonly batch: EphemerisBatch;
  private readonly klobuchar = new KlobucharReader();
  private inHeader = true;
  private record?: OpenRecord;
  private isForeign = false;
  private foreignRecords = 0;
  /** RINEX 4 announces each record on a line of its own, as `> EPH G01 LNAV`. */
  private isAnnouncing = false;
  private announced?: 'legacy' | 'other';
  /** Where the fields start: 3 in RINEX 2, and 4 where a letter names the system. */
  private indent = 4;

  /** `fileSystem` is the letter of records that have none, as in RINEX 2. */
  constructor(
    private readonly log: FileLog,
    private readonly fileSystem: string,
  ) {
    this.batch = new EphemerisBatch(log);
  }

  take(line: Line): void {
    if (this.inHeader) {
      this.klobuchar.takeHeaderLine(line);
      if (line.label().startsWith('LEAP SECONDS')) this.log.report.leapSeconds = leapSecondsOf(line);
      this.inHeader = !line.label().startsWith('END OF HEAD');
      return;
    }
    const isFirst = !line.isBlank(0, 2);
    if (isFirst) this.close('lacks some of its lines');
    try {
      line.requireNoNul();
      if (line.at(0) === RINEX_4_MARK) return this.announce(line);
      this.klobuchar.takeRecordLine(line);
      if (isFirst) this.open(line);
      if (!line.terminated) this.checkLastLine(line);
      if (this.record) this.takeFields(line, this.record);
      else if (!this.isForeign && !this.inHeader && !line.isBlank()) this.passOver();
    } catch (error) {
      this.record = undefined;
      this.log.fault(clauseOf(error));
    }
  }

  end(): void {
    const { log, foreignRecords } = this;
    if (this.inHeader) log.fault('the file ends inside its header');
    this.close('is cut off by the end of the file');
    if (this.announced === 'legacy') log.fault('the file ends before the record that is announced here');
    this.batch.end();
    if (this.klobuchar.coefficients) log.report.klobuchar = this.klobuchar.coefficients;
    if (!foreignRecords && (log.kept || !this.isAnnouncing)) return;
    if (log.kept)
      log.warn(`Passed over ${counted(foreignRecords, 'record')} of systems or messages that are not used.`);
    else if (!log.isDamaged) {
      const messages = this.isAnnouncing ? ` (${LEGACY_MESSAGES.join(', ')})` : '';
      log.refuse(
        `It has no orbit of GPS, GLONASS, Galileo, BeiDou or QZSS${messages}. Supply a navigation file that has.`,
      );
    }
  }

  private announce(line: Line): void {
    if (this.announced === 'legacy') this.log.fault('the record that was announced before this line is missing');
    const words = line.words(1, 20);
    const [type, , message] = words;
    this.klobuchar.announce(words);
    this.isAnnouncing = true;
    this.announced = type === 'EPH' && LEGACY_MESSAGES.includes(message) ? 'legacy' : 'other';
    this.isForeign = this.announced === 'other';
    if (!line.terminated && this.isForeign) throw new Damage('the file ends before the record that is announced here');
  }

  /** Detects a truncated record, even if none of the needed fields was lost. */
  private checkLastLine(line: Line): void {
    const isCut = (line.length - this.indent) % FIELD_WIDTH !== 0 && line.at(line.length - 1) !== BLANK;
    if (isCut && !this.inHeader) this.log.fault('the file ends inside a number');
  }

  private passOver(): void {
    if (!this.log.isDamaged) throw new Damage('a record should start here, but does not');
    this.log.skipLine();
  }

  private open(line: Line): void {
    this.isForeign = false;
    // Files that were joined with cat have a header in the middle.
    this.inHeader = line.label() === 'RINEX VERSION / TYPE';
    const { announced } = this;
    this.announced = undefined;
    this.isAnnouncing &&= !this.inHeader;
    if (this.inHeader) return;
    if (this.isAnnouncing && !announced) throw new Damage('the line that announces this record is missing');
    const indent = (this.indent = line.at(0) === BLANK || isDigit(line.at(0)) ? 3 : 4);
    const system = indent === 3 ? this.fileSystem : line.text(0, 1);
    const prn = line.number(indent - 3, 2);
    if (!Number.isInteger(prn) || prn < 0) throw new Damage(`"${line.text(0, 3)}" is not a satellite`);
    if (isSystem(system) && announced !== 'other') {
      const epochS = secondsOfDate(line.words(indent, FIELD_WIDTH).map(Number));
      const firstLine = this.log.lineNumber;
      this.record = { satellite: satelliteOf(system, prn), epochS, fields: [NaN], firstLine, lineCount: 0 };
    } else {
      this.isForeign = true;
      this.foreignRecords++;
    }
  }

  private takeFields(line: Line, record: OpenRecord): void {
    const spareLines = record.lineCount - linesOf(record);
    if (spareLines >= 1 && !line.isBlank()) {
      this.close('');
      throw new Damage('a record should start here, but does not');
    }
    for (let place = record.lineCount ? 0 : 1; spareLines < 0 && place < FIELDS_PER_LINE; place++) {
      record.fields.push(numberOrNaN(line, this.indent + place * FIELD_WIDTH));
    }
    record.lineCount++;
  }

  private close(ifShort: string): void {
    const { record } = this;
    if (!record) return;
    this.record = undefined;
    try {
      if (record.lineCount < linesOf(record))
        throw new Damage(`the record of ${record.satellite} that starts here ${ifShort}`);
      const ephemeris =
        systemOf(record.satellite) === 'R'
          ? glonassEphemeris(record, this.log.report.leapSeconds)
          : keplerEphemeris(record);
      this.batch.add(ephemeris);
    } catch (error) {
      this.log.fault(clauseOf(error), record.firstLine);
    }
  }
}

function linesOf({ satellite }: BroadcastRecord): number {
  return systemOf(satellite) === 'R' ? GLONASS_LINES : KEPLER_LINES;
}
