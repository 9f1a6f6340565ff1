import { Damage } from '../errors';
import { ByteReader } from './byte-reader';
import type { ByteStream, Warn } from './byte-stream';
import { hasAnotherStream } from './gunzip';

const MAGIC = Buffer.from('BZh');
const BLOCK_UNIT_BYTES = 100_000;
/** The decoder cannot wait for input. A block is up to 900 kB, and packing can add a few percent. */
const LOOKAHEAD_BYTES = 1_200_000;
const OUTPUT_CHUNK_BYTES = 256 * 1024;

/** Bits from the highest down, out of a window on the reader. */
class BitWindow {
  private bytes: Buffer = Buffer.alloc(0);
  private atBit = 0;
  /** What to throw on running out. */
  private end: unknown = new Damage('the bzip2 data is cut short');
  hasRunOut = false;

  constructor(private readonly reader: ByteReader) {}

  async fill(): Promise<void> {
    const parts = [this.bytes.subarray(this.atBit >> 3)];
    try {
      for await (const chunk of this.reader.stream(LOOKAHEAD_BYTES - parts[0].length)) parts.push(chunk);
    } catch (error) {
      this.end = error;
    }
    this.bytes = parts.length > 1 ? Buffer.concat(parts) : parts[0];
    this.atBit &= 7;
  }

  /** Hands back what was not used. */
  release(): void {
    this.reader.unread(this.bytes.subarray(this.atBit >> 3));
    [this.bytes, this.atBit] = [Buffer.alloc(0), 0];
  }

  readonly bits = (count: number | null): number => {
    const { bytes } = this;
    const endBit = this.atBit + (count ?? -this.atBit & 7);
    this.hasRunOut = endBit > bytes.length * 8;
    if (this.hasRunOut) throw this.end;
    let value = 0;
    for (let at = this.atBit; at < endBit; at++) value = (value << 1) | ((bytes[at >> 3] >> (~at & 7)) & 1);
    this.atBit = endBit;
    return value;
  };
}

/** Takes the library's decoder a block at a time, since its stream unpacks all that it holds at once, without bound. */
export async function* bunzip2(packed: ByteStream, warn: Warn): ByteStream {
  const { default: decoder } = await import('unbzip2-stream/lib/bzip2.js');
  const reader = new ByteReader(packed);
  const window = new BitWindow(reader);
  const decode = async <T>(step: () => T): Promise<T> => {
    await window.fill();
    try {
      return step();
    } catch (error) {
      throw window.hasRunOut ? error : new Damage('the bzip2 data is corrupt');
    }
  };

  do {
    const work = new Int32Array(BLOCK_UNIT_BYTES * (await decode(() => decoder.header(window.bits))));
    for (let checksum: number | null = 0; checksum !== null;) {
      const full: Buffer[] = [];
      let [chunk, filled] = [Buffer.allocUnsafe(OUTPUT_CHUNK_BYTES), 0];
      const put = (byte: number): void => {
        chunk[filled++] = byte;
        if (filled < OUTPUT_CHUNK_BYTES) return;
        full.push(chunk);
        [chunk, filled] = [Buffer.allocUnsafe(OUTPUT_CHUNK_BYTES), 0];
      };
      const before: number = checksum;
      checksum = await decode(() => decoder.decompress(window.bits, put, work, work.length, before));
      yield* [...full, chunk.subarray(0, filled)];
    }
    window.release();
  } while (await hasAnotherStream(reader, MAGIC, warn));
}
