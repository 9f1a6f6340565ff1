import { calendarOf, isoTime, type System } from '@ionogrid/gnss';

/** 2 is RINEX 2.11, and 3 is RINEX 3.04. */
export type RinexVersion = 2 | 3;

/** What every RINEX header starts with. */
export interface RinexOrigin {
  version: RinexVersion;
  program: string;
  createdUtcS: number;
  /** Up to 60 characters each. */
  comments: string[];
}

/** Fortran's Fw.d, or Iw without decimals. */
export function fixed(value: number, width: number, decimals = 0): string {
  return value.toFixed(decimals).padStart(width);
}

export function zeroPadded(value: number, width = 2): string {
  return String(value).padStart(width, '0');
}

/** Fortran's A20, for each text. */
export function columnsOf20(...texts: string[]): string {
  return texts.map((text) => text.slice(0, 20).padEnd(20)).join('');
}

export function headerLine(content: string, label: string): string {
  return `${content.slice(0, 60).padEnd(60)}${label}\n`;
}

/** A file's one system, or M for mixed. */
export function systemLetter(systems: readonly System[]): string {
  return new Set(systems).size === 1 ? systems[0] : 'M';
}

export function headerStart(origin: RinexOrigin, fileType: string, system: string): string {
  const created = isoTime(origin.createdUtcS).replace(/[-:]/g, '').replace('T', ' ').replace('Z', ' UTC');
  return [
    headerLine(columnsOf20(fixed(origin.version === 2 ? 2.11 : 3.04, 9, 2), fileType, system), 'RINEX VERSION / TYPE'),
    headerLine(columnsOf20(origin.program, '', created), 'PGM / RUN BY / DATE'),
    ...origin.comments.map((comment) => headerLine(comment, 'COMMENT')),
  ].join('');
}

/** A record's time down to the minute: `03  1 26  5  0` in RINEX 2, and `2003 01 26 05 00` in RINEX 3. */
export function recordMinute(gpsS: number, version: RinexVersion): string {
  const { year, month, day, hour, minute } = calendarOf(gpsS);
  const rest = [month, day, hour, minute].map((part) => (version === 2 ? fixed(part, 2) : zeroPadded(part)));
  return [version === 2 ? zeroPadded(year % 100) : year, ...rest].join(' ');
}
