import { Damage } from '../errors';
import { BLANK, isDigit, type Line, MINUS, ZERO } from '../text/line';
import { noteIndicator, type Row } from './epoch';
import { FIELD_WIDTH, VALUE_WIDTH, writeValue } from './field-text';
import type { Layout } from './layout';

export const AMPERSAND = 0x26;
/** The order is one digit, so a series has its value and up to nine differences. */
const TERMS = 10;
const NO_ARC = -1;
const STEPS_PER_UNIT = 1000;

/**
 * One satellite's running state (Hatanaka, 2008, "A Compression Format and Tools for GNSS Observation Data").
 * A line has a field for each type: empty, or `3&value` to start an arc of third differences, or the arc's next
 * difference. Then come the flags that changed. Values are whole thousandths, which doubles hold exactly.
 */
export class HatanakaSatellite {
  lastEpoch = -1;
  private readonly terms: Float64Array;
  private readonly orders: Int8Array;
  private readonly arcOrders: Int8Array;
  private readonly indicators: Uint8Array;
  private strengths?: Uint8Array;

  /** In version 1 a missing value also clears its flags. */
  constructor(
    readonly layout: Layout,
    private readonly isVersion1: boolean,
  ) {
    const { length } = layout.signals;
    this.terms = new Float64Array(length * TERMS);
    this.orders = new Int8Array(length);
    this.arcOrders = new Int8Array(length);
    this.indicators = new Uint8Array(length);
  }

  forget(): void {
    this.orders.fill(NO_ARC);
    this.indicators.fill(0);
    this.strengths?.fill(0);
  }

  decode(line: Line, row: Row): void {
    const { bytes, end } = line;
    const { signals, declaredFields } = this.layout;
    let at = line.start;
    let field = 0;
    for (let series = 0; series < signals.length; series++) {
      const wanted = signals[series].field;
      at = skipFields(bytes, at, end, wanted - field);
      if (at < end && bytes[at] !== BLANK && wanted < declaredFields) {
        at = this.advance(series, bytes, at, end);
        row.values[wanted] = this.terms[series * TERMS] / STEPS_PER_UNIT;
        // Fields have no width, so one that touches the end of the file may have lost digits.
        if (at === end && !line.terminated) row.values.fill(NaN);
      } else {
        this.orders[series] = NO_ARC;
        row.values[wanted] = NaN;
      }
      at++;
      field = wanted + 1;
    }
    const flagsAt = skipFields(bytes, at, end, declaredFields - field);
    this.decodeFlags(bytes, flagsAt, end, row);
    if (row.text) this.spell(bytes.subarray(flagsAt, Math.max(flagsAt, end)), row.values, row.text);
  }

  private spell(flags: Buffer, values: Float64Array, text: Buffer): void {
    const { signals } = this.layout;
    const strengths = (this.strengths ??= new Uint8Array(signals.length));
    const shown = (flag: number): number => (flag && flag !== AMPERSAND ? flag : BLANK);
    for (let series = 0; series < signals.length; series++) {
      const { field } = signals[series];
      if (2 * field + 1 < flags.length && flags[2 * field + 1] !== BLANK) strengths[series] = flags[2 * field + 1];
      if (this.isVersion1 && this.orders[series] === NO_ARC) strengths[series] = 0;
      writeValue(text, field, values[field]);
      text[field * FIELD_WIDTH + VALUE_WIDTH] = shown(this.indicators[series]);
      text[field * FIELD_WIDTH + VALUE_WIDTH + 1] = shown(strengths[series]);
    }
  }

  /** Adds one field to its series, and gives where the field ends. */
  private advance(series: number, bytes: Buffer, at: number, end: number): number {
    const { terms, orders, arcOrders } = this;
    let order = orders[series];
    if (at + 1 < end && bytes[at + 1] === AMPERSAND && isDigit(bytes[at])) {
      arcOrders[series] = bytes[at] - ZERO;
      order = 0;
      at += 2;
    } else if (order === NO_ARC) throw new Damage('a Hatanaka difference has no value to start from');
    else if (order < arcOrders[series]) order++;
    orders[series] = order;

    const sign = bytes[at] === MINUS ? -1 : 1;
    if (sign < 0) at++;
    const firstAt = at;
    let size = 0;
    for (; at < end && isDigit(bytes[at]); at++) size = size * 10 + (bytes[at] - ZERO);
    if (at === firstAt || (at < end && bytes[at] !== BLANK)) throw new Damage('a Hatanaka field is not a number');

    const base = series * TERMS;
    terms[base + order] = sign * size;
    for (let term = base + order; term > base; term--) terms[term - 1] += terms[term];
    return at;
  }

  private decodeFlags(bytes: Buffer, flagsAt: number, end: number, row: Row): void {
    const { indicators } = this;
    const { signals } = this.layout;
    for (let series = 0; series < signals.length; series++) {
      const { field, bit } = signals[series];
      const at = flagsAt + 2 * field;
      if (at < end && bytes[at] !== BLANK) indicators[series] = bytes[at];
      if (this.isVersion1 && this.orders[series] === NO_ARC) indicators[series] = 0;
      noteIndicator(row, bit, indicators[series]);
    }
  }
}

function skipFields(bytes: Buffer, at: number, end: number, count: number): number {
  for (; count > 0 && at < end; at++) if (bytes[at] === BLANK) count--;
  return at;
}
