import { Damage } from '../errors';

export const BLANK = 0x20;
export const MINUS = 0x2d;
export const ZERO = 0x30;
const PLUS = 0x2b;
const POINT = 0x2e;
export const LABEL_COLUMN = 60;
/** Exact as doubles, so that one division rounds a decimal correctly. */
const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

export function isDigit(byte: number): boolean {
  return byte >= ZERO && byte <= ZERO + 9;
}

/** A view of one line, without its line end. It is reused, so keep nothing but what its methods give. Columns count from 0. */
export class Line {
  bytes: Buffer = Buffer.alloc(0);
  start = 0;
  end = 0;
  /** False for a last line with no newline, which may have been cut. */
  terminated = true;
  hasNul = false;

  get length(): number {
    return this.end - this.start;
  }

  /** Blank past the end, as writers trim lines. */
  at(column: number): number {
    return this.start + column < this.end ? this.bytes[this.start + column] : BLANK;
  }

  isBlank(column = 0, width = this.length): boolean {
    const end = Math.min(this.start + column + width, this.end);
    for (let at = this.start + column; at < end; at++) if (this.bytes[at] !== BLANK) return false;
    return true;
  }

  /** Trimmed, with control characters as blanks. */
  text(column: number, width: number): string {
    const raw = this.bytes.toString('latin1', this.start + column, Math.min(this.start + column + width, this.end));
    return raw.replace(/[^ -~\xa0-\xff]/g, ' ').trim();
  }

  /** All of it, as it stands. */
  whole(): string {
    return this.bytes.toString('latin1', this.start, this.end);
  }

  words(column: number, width: number): string[] {
    return this.text(column, width).match(/\S+/g) ?? [];
  }

  /** The name of a RINEX or IONEX header record. */
  label(): string {
    return this.text(LABEL_COLUMN, 20);
  }

  /** Throws if the line shows the zeros that an interrupted download leaves. */
  requireNoNul(): void {
    if (this.hasNul) throw new Damage('there are NUL bytes in the data, as an incomplete download leaves');
  }

  /** A Fortran number, with or without a D or E exponent. NaN if the field is blank; throws if it holds anything else. */
  number(column: number, width: number): number {
    const { bytes } = this;
    let at = this.start + column;
    let end = Math.min(at + width, this.end);
    while (at < end && bytes[at] === BLANK) at++;
    if (at >= end) return NaN;
    if (!this.terminated && this.start + column + width > end) throw new Damage('the file ends inside a number');
    while (bytes[end - 1] === BLANK) end--;

    const sign = bytes[at] === MINUS ? -1 : 1;
    if (bytes[at] === MINUS || bytes[at] === PLUS) at++;
    const firstAt = at;
    let mantissa = 0;
    let pointAt = -1;
    for (; at < end; at++) {
      const byte = bytes[at];
      if (isDigit(byte)) mantissa = mantissa * 10 + (byte - ZERO);
      else if (byte === POINT && pointAt < 0) pointAt = at;
      else break;
    }
    const hasDigits = at - firstAt > (pointAt < 0 ? 0 : 1);
    const power = (at < end ? this.exponent(at, end) : 0) - (pointAt < 0 ? 0 : at - pointAt - 1);
    if (!hasDigits || Number.isNaN(power)) throw new Damage(`"${this.text(column, width)}" is not a number`);
    if (Math.abs(power) >= POWERS_OF_TEN.length) return sign * Number(`${mantissa}e${power}`);
    return sign * (power < 0 ? mantissa / POWERS_OF_TEN[-power] : mantissa * POWERS_OF_TEN[power]);
  }

  private exponent(at: number, end: number): number {
    const { bytes } = this;
    const letter = bytes[at++] | 0x20;
    const sign = bytes[at] === MINUS ? -1 : 1;
    if (bytes[at] === MINUS || bytes[at] === PLUS) at++;
    let power = (letter === 0x64 || letter === 0x65) && at < end ? 0 : NaN;
    for (; at < end; at++) power = isDigit(bytes[at]) ? power * 10 + (bytes[at] - ZERO) : NaN;
    return sign * power;
  }
}
