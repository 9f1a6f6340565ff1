import { calendarOf, type Satellite } from '@ionogrid/gnss';
import { copyShort, FIELD_WIDTH, RINEX_2_FIELDS_PER_LINE, VALUE_WIDTH } from '../observations/field-text';
import type { Site } from '../observations/site';
import { BLANK, isDigit, ZERO } from '../text/line';
import { fixed, headerLine, recordMinute } from '../writers/rinex-fields';

const NEWLINE = 0x0a;

/** A code or a phase among a system's observation types. */
export interface Observable {
  field: number;
  isPhase: boolean;
  /** As RINEX 3.04 numbers it. */
  band: string;
  /** A stored value is the true one times this. */
  scale: number;
}

export interface WholeRow {
  /** Of any system, SBAS and NavIC too. */
  satellite: Satellite;
  observables: Observable[];
  /** By field, as stored; only the observables' are sure to be there. NaN or zero is missing. */
  values: Float64Array;
  /** All of its fields, as plain RINEX writes them. */
  text: Buffer;
}

export interface WholeEpoch {
  version: number;
  gpsS: number;
  site: Site;
  /** The epoch line, and in RINEX 2 the rest of its list of satellites. */
  head: string[];
  rows: WholeRow[];
}

/** A file as plain RINEX. A recording's header comes last, since only then are its signals known. */
export type WholePiece = { kind: 'header' | 'event'; lines: string[] } | { kind: 'epoch'; epoch: WholeEpoch };

export function hasLostLock({ text }: WholeRow, field: number): boolean {
  const indicator = text[field * FIELD_WIDTH + VALUE_WIDTH];
  return isDigit(indicator) && (indicator & 1) === 1;
}

export function flagLostLock({ text }: WholeRow, field: number): void {
  const at = field * FIELD_WIDTH + VALUE_WIDTH;
  text[at] = (isDigit(text[at]) ? text[at] : ZERO) | 1;
}

/** With its flags. */
export function blankField({ text }: WholeRow, field: number): void {
  for (let at = field * FIELD_WIDTH; at < (field + 1) * FIELD_WIDTH; at++) text[at] = BLANK;
}

export function linesText(lines: string[]): Buffer {
  return Buffer.from(lines.map((line) => `${line}\n`).join(''), 'latin1');
}

export function epochText({ version, head, rows }: WholeEpoch): Buffer {
  const start = linesText(head);
  const out = Buffer.allocUnsafe(
    rows.reduce((sum, { text }) => sum + 4 + text.length * (1 + 1 / FIELD_WIDTH), start.length),
  );
  let at = start.copy(out);
  for (const { satellite, text } of rows) {
    const width = version < 3 ? RINEX_2_FIELDS_PER_LINE * FIELD_WIDTH : Infinity;
    if (version >= 3) at += out.write(satellite, at, 'latin1');
    let from = 0;
    do {
      let end = Math.min(from + width, text.length);
      while (end > from && text[end - 1] === BLANK) end--;
      at += copyShort(text, from, end - from, out, at);
      out[at++] = NEWLINE;
    } while ((from += width) < text.length);
  }
  return out.subarray(0, at);
}

export function commentLines(comments: string[]): string[] {
  return comments.map((comment) => headerLine(comment.replace(/[^ -~]/g, '?'), 'COMMENT').trimEnd());
}

/** An event of flag 4, which may stand between any two epochs. */
export function commentEvent(version: number, comments: string[]): string[] {
  return [
    `${(version < 3 ? '' : '>').padEnd(version < 3 ? 28 : 31)}4${fixed(comments.length, 3)}`,
    ...commentLines(comments),
  ];
}

/** Of RINEX 3. */
export function epochLineOf(gpsS: number, satellites: number): string {
  const wholeS = Math.floor(gpsS);
  return `> ${recordMinute(wholeS, 3)}${fixed(calendarOf(wholeS).second + Math.round((gpsS - wholeS) * 1000) / 1000, 11, 7)}  0${fixed(satellites, 3)}`;
}
