import { Damage } from '../errors';

/** V8 takes longer over a power than over reading a whole field. */
const POWERS_OF_TWO = Float64Array.from({ length: 1024 }, (_, bits) => 2 ** bits);

/** Reads a message's fields, the most significant bit first. A value is exact up to 53 bits. */
export class BitReader {
  private at = 0;

  constructor(private readonly bytes: Uint8Array) {}

  unsigned(bits: number): number {
    const end = this.at + bits;
    if (end > this.bytes.length * 8) throw new Damage('a message is shorter than its fields');
    let value = 0;
    while (this.at < end) {
      const left = 8 - (this.at & 7);
      const taken = Math.min(left, end - this.at);
      value = value * (1 << taken) + ((this.bytes[this.at >> 3] >> (left - taken)) & ((1 << taken) - 1));
      this.at += taken;
    }
    return value;
  }

  signed(bits: number): number {
    const value = this.unsigned(bits);
    return value >= POWERS_OF_TWO[bits - 1] ? value - POWERS_OF_TWO[bits] : value;
  }

  /** An observable's lowest value means that it is missing, and gives NaN. */
  observable(bits: number): number {
    const value = this.signed(bits);
    return value === -POWERS_OF_TWO[bits - 1] ? NaN : value;
  }

  /** The places of the bits that are set, counted from 1. */
  mask(bits: number): number[] {
    const places: number[] = [];
    for (let place = 1; place <= bits; place++) if (this.unsigned(1)) places.push(place);
    return places;
  }

  /** Characters after their count. */
  text(): string {
    const codes = Array.from({ length: this.unsigned(8) }, () => this.unsigned(8));
    return String.fromCharCode(...codes.filter((code) => code >= 32)).trim();
  }

  skip(bits: number): void {
    this.at += bits;
  }

  /** Passes over a field that must be there, and gives the bit at which it starts. */
  pass(bits: number): number {
    if (this.at + bits > this.bytes.length * 8) throw new Damage('a message is shorter than its fields');
    return (this.at += bits) - bits;
  }
}

/** The four bytes from the one that holds bit `at`. They hold any field of up to 25 bits. */
function wordAt(bytes: Uint8Array, at: number): number {
  const first = at >> 3;
  return (bytes[first] << 24) | (bytes[first + 1] << 16) | (bytes[first + 2] << 8) | bytes[first + 3];
}

export function unsignedAt(bytes: Uint8Array, at: number, bits: number): number {
  return (wordAt(bytes, at) << (at & 7)) >>> (32 - bits);
}

export function signedAt(bytes: Uint8Array, at: number, bits: number): number {
  return (wordAt(bytes, at) << (at & 7)) >> (32 - bits);
}

export function putBitsAt(bytes: Uint8Array, at: number, bits: number, value: number): void {
  const shift = 32 - bits - (at & 7);
  const mask = ((1 << bits) - 1) << shift;
  const word = (wordAt(bytes, at) & ~mask) | ((value << shift) & mask);
  for (let byte = 0; 8 * byte < 32 - shift; byte++) bytes[(at >> 3) + byte] = word >>> (24 - 8 * byte);
}

export class BitWriter {
  private readonly bytes: number[] = [];
  private at = 0;

  /** Rounds the value, and writes a negative one in two's complement. */
  put(bits: number, value: number): this {
    const whole = Math.round(value);
    for (let left = bits; left > 0;) {
      const room = 8 - (this.at & 7);
      const taken = Math.min(room, left);
      left -= taken;
      const piece = Math.floor(whole / POWERS_OF_TWO[left]) & ((1 << taken) - 1);
      this.bytes[this.at >> 3] |= piece << (room - taken);
      this.at += taken;
    }
    return this;
  }

  mask(bits: number, places: number[]): this {
    for (let place = 1; place <= bits; place++) this.put(1, Number(places.includes(place)));
    return this;
  }

  text(text: string): this {
    for (const byte of [text.length, ...Buffer.from(text, 'latin1')]) this.put(8, byte);
    return this;
  }

  message(): Buffer {
    return Buffer.from(this.bytes);
  }
}
