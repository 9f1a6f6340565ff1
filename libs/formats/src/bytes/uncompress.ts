import { Damage } from '../errors';
import type { ByteStream } from './byte-stream';

const HEADER_BYTES = 3;
const FIRST_WIDTH_BITS = 9;
const MAX_WIDTH_BITS = 16;
const CLEAR = 256;
const CODES_PER_GROUP = 8;
/** No string is longer than the table has entries, so this always holds several. */
const OUTPUT_CHUNK_BYTES = 4 << MAX_WIDTH_BITS;

/** LZW's strings: each is an earlier one and one more byte. */
class StringTable {
  private readonly prefixes = new Uint16Array(1 << MAX_WIDTH_BITS);
  private readonly lastBytes = Uint8Array.from(this.prefixes, (_, code) => code);
  private readonly firstBytes = this.lastBytes.slice();
  private readonly lengths = new Uint32Array(1 << MAX_WIDTH_BITS).fill(1);
  private previous = -1;
  size: number;

  constructor(
    private readonly firstFree: number,
    private readonly capacity: number,
  ) {
    this.size = firstFree;
  }

  clear(): void {
    this.size = this.firstFree;
    this.previous = -1;
  }

  /** Writes the code's string at `at`, and gives where it ends; −1 if no such code can exist yet. */
  expand(code: number, output: Buffer, at: number): number {
    const { previous, prefixes, lastBytes, firstBytes, lengths } = this;
    if (code > this.size || (code === this.size && previous < 0)) return -1;
    if (previous >= 0 && this.size < this.capacity) {
      const added = this.size++;
      prefixes[added] = previous;
      lengths[added] = lengths[previous] + 1;
      // In this order, since the code may be the very entry that is being added.
      firstBytes[added] = firstBytes[previous];
      lastBytes[added] = firstBytes[code];
    }
    const end = at + lengths[code];
    for (let link = code, to = end - 1; to >= at; link = prefixes[link]) output[to--] = lastBytes[link];
    this.previous = code;
    return end;
  }
}

/** Unix compress (.Z). The first chunk must hold the header. The format has no end mark, so a cut does not show here. */
export async function* uncompress(packed: ByteStream): ByteStream {
  let decode: ReturnType<typeof decoderFor> | undefined;
  for await (const chunk of packed) {
    if (decode) yield* decode(chunk);
    else yield* (decode = decoderFor(chunk[2]))(chunk.subarray(HEADER_BYTES));
  }
}

function decoderFor(flags: number): (chunk: Buffer) => Generator<Buffer> {
  const maxWidthBits = flags & 0x1f;
  const mayClear = (flags & 0x80) !== 0;
  if (maxWidthBits < FIRST_WIDTH_BITS || maxWidthBits > MAX_WIDTH_BITS) throw new Damage('the .Z header is corrupt');
  const table = new StringTable(mayClear ? CLEAR + 1 : CLEAR, 1 << maxWidthBits);
  let [widthBits, bits, bitCount, codeCount, paddingBytes] = [FIRST_WIDTH_BITS, 0, 0, 0, 0];

  /** Codes are written in groups of eight, and a change of width abandons the rest of its group. */
  function changeWidth(toBits: number): void {
    paddingBytes = ((-codeCount & (CODES_PER_GROUP - 1)) * widthBits) >> 3;
    [widthBits, bits, bitCount, codeCount] = [toBits, 0, 0, 0];
  }

  return function* (chunk) {
    let [output, filled] = [Buffer.allocUnsafe(OUTPUT_CHUNK_BYTES), 0];
    for (let at = 0; at < chunk.length; at++) {
      if (paddingBytes) {
        paddingBytes--;
        continue;
      }
      bits |= chunk[at] << bitCount;
      bitCount += 8;
      if (bitCount < widthBits) continue;
      const code = bits & ((1 << widthBits) - 1);
      bits >>= widthBits;
      bitCount -= widthBits;
      codeCount++;
      if (mayClear && code === CLEAR) {
        table.clear();
        changeWidth(FIRST_WIDTH_BITS);
        continue;
      }
      const end = table.expand(code, output, filled);
      if (end < 0) {
        yield output.subarray(0, filled);
        throw new Damage('the .Z data is corrupt');
      }
      filled = end;
      if (table.size === 1 << widthBits && widthBits < maxWidthBits) changeWidth(widthBits + 1);
      if (filled > OUTPUT_CHUNK_BYTES - (1 << MAX_WIDTH_BITS)) {
        yield output.subarray(0, filled);
        [output, filled] = [Buffer.allocUnsafe(OUTPUT_CHUNK_BYTES), 0];
      }
    }
    yield output.subarray(0, filled);
  };
}
