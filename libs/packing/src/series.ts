/*
 * A packed series of whole numbers is:
 *   one byte       64 · order + width
 *   varints        the first `order` values of the differenced series, then the smallest of the rest
 *   bits           each of the rest minus that smallest, in `width` bits, lowest bit first, padded to a byte
 * Differencing `order` times leaves a smooth series a few bits wide. A varint is zigzag LEB128.
 */

const HIGHEST_ORDER = 3;
/** Integer operators hold 32 bits, so wide values go in two pieces. */
const PIECE_BITS = 24;
const PIECE = 2 ** PIECE_BITS;

function differenceOnce(values: Float64Array, from: number): void {
  for (let index = values.length - 1; index > from; index--) values[index] -= values[index - 1];
}

function rangeOf(values: Float64Array, from: number): { smallest: number; width: number } {
  let smallest = values[from] ?? 0;
  let largest = smallest;
  for (let index = from + 1; index < values.length; index++) {
    if (values[index] < smallest) smallest = values[index];
    else if (values[index] > largest) largest = values[index];
  }
  let width = 0;
  for (let room = 1; room <= largest - smallest; room *= 2) width++;
  return { smallest, width };
}

export class SeriesWriter {
  length = 0;
  private buffer = new Uint8Array(1 << 15);

  /** Writes `values · scale`, rounded. They must stay within ±2⁴⁶. */
  write(values: ArrayLike<number>, scale = 1): void {
    const series = new Float64Array(values.length);
    for (let index = 0; index < series.length; index++) {
      series[index] = Math.round(values[index] * scale);
      if (!(Math.abs(series[index]) <= 2 ** 46)) throw new RangeError(`${values[index]} cannot be packed.`);
    }
    let order = 0;
    let range = rangeOf(series, 0);
    while (order < Math.min(HIGHEST_ORDER, series.length - 1) && range.width > 0) {
      differenceOnce(series, order);
      const narrower = rangeOf(series, order + 1);
      if (narrower.width >= range.width) {
        for (let index = order + 1; index < series.length; index++) series[index] += series[index - 1];
        break;
      }
      range = narrower;
      order++;
    }
    this.reserve(40 + 6 * series.length);
    this.buffer[this.length++] = 64 * order + range.width;
    for (let index = 0; index < order; index++) this.writeVarint(series[index]);
    this.writeVarint(range.smallest);
    this.writeBits(series.subarray(order), range.smallest, range.width);
  }

  bytes(): Uint8Array {
    return this.buffer.slice(0, this.length);
  }

  private reserve(bytes: number): void {
    if (this.length + bytes <= this.buffer.length) return;
    const larger = new Uint8Array(2 * (this.length + bytes));
    larger.set(this.buffer);
    this.buffer = larger;
  }

  private writeVarint(value: number): void {
    let rest = value < 0 ? -2 * value - 1 : 2 * value;
    for (; rest >= 128; rest = Math.floor(rest / 128)) this.buffer[this.length++] = 128 + (rest % 128);
    this.buffer[this.length++] = rest;
  }

  private writeBits(values: Float64Array, smallest: number, width: number): void {
    let held = 0;
    let heldBits = 0;
    for (let index = 0; index < values.length; index++) {
      let rest = values[index] - smallest;
      for (let left = width; left > 0; left -= PIECE_BITS) {
        held |= (rest & (PIECE - 1)) << heldBits;
        heldBits += Math.min(left, PIECE_BITS);
        for (; heldBits >= 8; heldBits -= 8, held >>>= 8) this.buffer[this.length++] = held;
        rest = Math.floor(rest / PIECE);
      }
    }
    if (heldBits) this.buffer[this.length++] = held;
  }
}

export class SeriesReader {
  constructor(
    private readonly bytes: Uint8Array,
    private at = 0,
  ) {}

  /** Fills `series` with the next series, divided by `scale`. */
  read(series: Float64Array, scale = 1): Float64Array {
    const order = this.bytes[this.at] >> 6;
    const width = this.bytes[this.at++] & 63;
    for (let index = 0; index < order; index++) series[index] = this.readVarint();
    this.readBits(series, order, this.readVarint(), width);
    for (let from = order; from > 0; from--) {
      for (let index = from; index < series.length; index++) series[index] += series[index - 1];
    }
    if (scale !== 1) for (let index = 0; index < series.length; index++) series[index] /= scale;
    return series;
  }

  private readVarint(): number {
    let value = 0;
    for (let unit = 1, more = true; more; unit *= 128) {
      more = this.bytes[this.at] >= 128;
      value += (this.bytes[this.at++] & 127) * unit;
    }
    return value % 2 ? -(value + 1) / 2 : value / 2;
  }

  private readBits(series: Float64Array, from: number, smallest: number, width: number): void {
    const { bytes } = this;
    let at = this.at;
    let held = 0;
    let heldBits = 0;
    for (let index = from; index < series.length; index++) {
      let value = smallest;
      for (let left = width, unit = 1; left > 0; left -= PIECE_BITS, unit = PIECE) {
        const bits = Math.min(left, PIECE_BITS);
        for (; heldBits < bits; heldBits += 8) held |= bytes[at++] << heldBits;
        value += (held & ((1 << bits) - 1)) * unit;
        held >>>= bits;
        heldBits -= bits;
      }
      series[index] = value;
    }
    this.at = at;
  }
}

/** A slot's parts as they are stored: what describes each, and all their series in one string of bytes. */
export interface Packed<Head> {
  /** `at` is the byte where a part's first series starts, and `count` is its number of samples. */
  parts: (Head & { at: number; count: number })[];
  samples: Uint8Array;
}
