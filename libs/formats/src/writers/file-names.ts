import { calendarOf, DAY_S, HOUR_S, MINUTE_S, type Span, type System } from '@ionogrid/gnss';
import { type RinexVersion, systemLetter, zeroPadded } from './rinex-fields';

interface RinexFileSubject {
  /** Four characters. */
  station: string;
  /** ISO 3166 alpha-3. */
  country: string;
  /** On GPS time. */
  span: Span;
  systems: System[];
}

const PERIOD_UNITS = Object.entries({ D: DAY_S, H: HOUR_S, M: MINUTE_S, S: 1 });

/** As `01D` or `30S`; `00U` is RINEX 3's "unspecified". */
function periodCode(periodS: number): string {
  const unit = PERIOD_UNITS.find(([, unitS]) => periodS % unitS === 0 && periodS / unitS < 100);
  return unit ? zeroPadded(periodS / unit[1]) + unit[0] : '00U';
}

/** `DAEJ00KOR_U_20030260000_01D`, where U is an unknown source (RINEX 3.04, table A1). */
function longStem({ station, country, span }: RinexFileSubject): string {
  const { year, dayOfYear, hour, minute } = calendarOf(span.fromS);
  const start = `${year}${zeroPadded(dayOfYear, 3)}${zeroPadded(hour)}${zeroPadded(minute)}`;
  return `${station}00${country}_U_${start}_${periodCode(span.toS - span.fromS)}`;
}

/** `daej0260.03` for a day, `daej026f.03` for an hour and `daej026f15.03` for a part of one. */
function shortStem({ station, span }: RinexFileSubject): string {
  const { year, dayOfYear, hour, minute } = calendarOf(span.fromS);
  const lengthS = span.toS - span.fromS;
  const minutes = minute || lengthS < HOUR_S ? zeroPadded(minute) : '';
  const session = lengthS >= DAY_S && span.fromS % DAY_S === 0 ? '0' : String.fromCharCode(97 + hour) + minutes;
  return `${station.toLowerCase()}${zeroPadded(dayOfYear, 3)}${session}.${zeroPadded(year % 100)}`;
}

export function observationFileName(subject: RinexFileSubject, intervalS: number, version: RinexVersion): string {
  return version === 2
    ? `${shortStem(subject)}o`
    : `${longStem(subject)}_${periodCode(intervalS)}_${systemLetter(subject.systems)}O.rnx`;
}

export function navigationFileName(subject: RinexFileSubject, version: RinexVersion): string {
  return version === 2 ? `${shortStem(subject)}n` : `${longStem(subject)}_${systemLetter(subject.systems)}N.rnx`;
}
