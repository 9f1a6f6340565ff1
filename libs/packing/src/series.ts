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

/** `Math.round` branches on the fraction, which the processor cannot predict. This is several times faster on noisy values. */
export function rounded(value: number): number {
  return Math.floor(value + 0.5);
}

function differenceOnce(values: Float64Array, count: number, from: number): void {
  for (let index = count - 1; index > from; index--) values[index] -= values[index - 1];
}

function widthOf(range: number): number {
  if (range < 2 ** 32) return 32 - Math.clz32(range);
  return 64 - Math.clz32(Math.floor(range / 2 ** 32));
}

/** The order of differencing that leaves a series narrowest, with that width and the smallest difference. One pass tries all. */
// prettier-ignore
function bestOrderOf(series: Float64Array, count: number): { order: number; width: number; smallest: number } {
  let low0 = Infinity, low1 = Infinity, low2 = Infinity, low3 = Infinity;
  let high0 = -Infinity, high1 = -Infinity, high2 = -Infinity, high3 = -Infinity;
  for (let index = 0, lastRate = NaN, lastBend = NaN, last = NaN; index < count; index++) {
    // A difference is NaN until enough values have come, and NaN fails every comparison.
    const value = series[index], rate = value - last, bend = rate - lastRate, jerk = bend - lastBend;
    if (value < low0) low0 = value;
    if (value > high0) high0 = value;
    if (rate < low1) low1 = rate;
    if (rate > high1) high1 = rate;
    if (bend < low2) low2 = bend;
    if (bend > high2) high2 = bend;
    if (jerk < low3) low3 = jerk;
    if (jerk > high3) high3 = jerk;
    last = value; lastRate = rate; lastBend = bend;
  }
  const widths = [widthOf(high0 - low0), widthOf(high1 - low1), widthOf(high2 - low2), widthOf(high3 - low3)];
  let order = 0;
  while (order < Math.min(HIGHEST_ORDER, count - 1) && widths[order + 1] < widths[order]) order++;
  return { order, width: widths[order], smallest: count && [low0, low1, low2, low3][order] };
}

/** Allocating a typed array costs as much as packing a short series, so one serves them all. */
let scratch = new Float64Array(256);
/** The last writer leaves its buffer here for the next. */
const spareBuffers: Uint8Array[] = [];

export class SeriesWriter {
  length = 0;
  private buffer = spareBuffers.pop() ?? new Uint8Array(1 << 15);

  /** Writes the first `count` of `values · scale`, rounded. They must stay within ±2⁴⁶. */
  write(values: ArrayLike<number>, scale = 1, count = values.length): void {
    if (count > scratch.length) scratch = new Float64Array(count);
    const series = scratch;
    for (let index = 0; index < count; index++) {
      const value = rounded(values[index] * scale);
      if (!(Math.abs(value) <= 2 ** 46)) throw new RangeError(`${values[index]} cannot be packed.`);
      series[index] = value;
    }
    const { order, width, smallest } = bestOrderOf(series, count);
    for (let from = 0; from < order; from++) differenceOnce(series, count, from);
    this.reserve(40 + 6 * count);
    this.buffer[this.length++] = 64 * order + width;
    for (let index = 0; index < order; index++) this.writeVarint(series[index]);
    this.writeVarint(smallest);
    if (width) this.writeBits(series, order, count, smallest, width);
  }

  /** Gives what was written, and starts afresh. */
  finish(): Uint8Array {
    const bytes = this.buffer.slice(0, this.length);
    spareBuffers[0] = this.buffer;
    [this.buffer, this.length] = [new Uint8Array(0), 0];
    return bytes;
  }

  private reserve(bytes: number): void {
    if (this.length + bytes <= this.buffer.length) return;
    const larger = new Uint8Array(2 * (this.length + bytes));
    larger.set(this.buffer);
    this.buffer = larger;
  }

  private writeVarint(value: number): void {
    let rest = value < 0 ? -2 * value - 1 : 2 * value;
    for (; rest >= 128; rest = Math.floor(rest / 128)) this.buffer[this.length++] = 128 | (rest & 127);
    this.buffer[this.length++] = rest;
  }

  private writeBits(values: Float64Array, from: number, end: number, smallest: number, width: number): void {
    const { buffer } = this;
    let at = this.length;
    let held = 0;
    let heldBits = 0;
    for (let index = from; index < end; index++) {
      let rest = values[index] - smallest;
      for (let left = width; left > 0; left -= PIECE_BITS) {
        held |= (rest & (PIECE - 1)) << heldBits;
        heldBits += Math.min(left, PIECE_BITS);
        for (; heldBits >= 8; heldBits -= 8, held >>>= 8) buffer[at++] = held;
        if (left > PIECE_BITS) rest = Math.floor(rest / PIECE);
      }
    }
    if (heldBits) buffer[at++] = held;
    this.length = at;
  }
}

export class SeriesReader {
  constructor(
    private readonly bytes: Uint8Array,
    private at = 0,
  ) {}

  /** Fills the start of `series` with the next series, which has `count` values, divided by `scale`. */
  read(series: Float64Array, scale = 1, count = series.length): Float64Array {
    const { bytes } = this;
    const order = bytes[this.at] >> 6;
    const width = bytes[this.at++] & 63;
    // The differencing is undone in the same pass, by carrying the value and its first two differences along.
    let value = 0;
    let rate = 0;
    let bend = 0;
    for (let index = 0; index < order; index++) {
      const first = this.readVarint();
      if (index === 2) bend = first;
      value += index === 0 ? first : (rate += first);
      series[index] = value / scale;
    }
    const smallest = this.readVarint();
    const lowWidth = Math.min(width, PIECE_BITS);
    const highWidth = width - lowWidth;
    let { at } = this;
    for (let index = order, held = 0, heldBits = 0; index < count; index++) {
      for (; heldBits < lowWidth; heldBits += 8) held |= bytes[at++] << heldBits;
      let stored = smallest + (held & ((1 << lowWidth) - 1));
      held >>= lowWidth;
      heldBits -= lowWidth;
      if (highWidth) {
        for (; heldBits < highWidth; heldBits += 8) held |= bytes[at++] << heldBits;
        stored += PIECE * (held & ((1 << highWidth) - 1));
        held >>= highWidth;
        heldBits -= highWidth;
      }
      if (order === 3) value += rate += bend += stored;
      else if (order === 2) value += rate += stored;
      else value = order ? value + stored : stored;
      series[index] = value / scale;
    }
    this.at = at;
    return series;
  }

  /** Passes over the next series, which has `count` values. */
  skip(count: number): void {
    const order = this.bytes[this.at] >> 6;
    const width = this.bytes[this.at++] & 63;
    for (let varint = 0; varint <= order; varint++) while (this.bytes[this.at++] >= 128);
    this.at += Math.ceil(((count - order) * width) / 8);
  }

  private readVarint(): number {
    let value = 0;
    for (let unit = 1, more = true; more; unit *= 128) {
      more = this.bytes[this.at] >= 128;
      value += (this.bytes[this.at++] & 127) * unit;
    }
    return value & 1 ? -(value + 1) / 2 : value / 2;
  }
}

/** A slot's parts as they are stored: what describes each, and all their series in one string of bytes. */
export interface Packed<Head> {
  /** `at` is the byte where a part's first series starts, and `count` is its number of samples. */
  parts: (Head & { at: number; count: number })[];
  samples: Uint8Array;
}

/** The newest series of a growing slot. The heads are JSON, which passes between threads far sooner than objects do. */
export interface PackedTail {
  partsJson: string;
  samples: Uint8Array;
}
