import { isUtf8 } from 'node:buffer';
import { crc32 } from 'node:zlib';
import { Damage, Refusal } from '../errors';
import { bunzip2 } from './bunzip2';
import { ByteReader } from './byte-reader';
import type { ByteStream, Entry } from './byte-stream';
import { checksumDamage, inflate } from './inflate';

// PKWARE's APPNOTE.TXT, sections 4.3 to 4.5.
const LOCAL_HEADER = 0x04034b50;
const DESCRIPTOR = Buffer.from('PK\x07\x08', 'latin1');
/** The central directory and the records that end it. */
const AFTER_MEMBERS = [0x02014b50, 0x06054b50, 0x06064b50];
const [IS_ENCRYPTED, HAS_DESCRIPTOR] = [1, 8];
const [STORED, DEFLATED, BZIP2] = [0, 8, 12];
const ZIP64_FIELD = 1;
const SEE_ZIP64 = 0xffffffff;
/** A descriptor's signature, checksum and the low four bytes of the packed size. */
const DESCRIPTOR_START_BYTES = 12;
const LONGEST_DESCRIPTOR_BYTES = 24;

interface Header {
  name: string;
  flags: number;
  method: number;
  checksum: number;
  /** Both are unknown if a descriptor follows the data. */
  packedBytes?: number;
  sizeBytes?: number;
}

function zip64Sizes(extra: Buffer): [sizeBytes: number, packedBytes: number] {
  for (let at = 0; at + 20 <= extra.length; at += 4 + extra.readUInt16LE(at + 2)) {
    if (extra.readUInt16LE(at) !== ZIP64_FIELD) continue;
    return [Number(extra.readBigUInt64LE(at + 4)), Number(extra.readBigUInt64LE(at + 12))];
  }
  throw new Damage('a header of the zip archive is corrupt');
}

/**
 * Reads a zip from its front, by the local headers. Libraries start from the directory at the end, which a cut or nested
 * zip does not offer, or take the next signature for a member's end, which splits a zip that is stored in another.
 */
class ZipReader {
  private readonly cut = new Damage('the zip archive is cut short');
  /** Why the next member cannot be found. */
  private lost: unknown;

  constructor(private readonly reader: ByteReader) {}

  async *entries(): AsyncGenerator<Entry> {
    for (let header = await this.header(); header; header = await this.header()) {
      const { name, packedBytes, sizeBytes } = header;
      const start = this.reader.position;
      if (/[/\\]$/.test(name)) await new ByteReader(this.content(header)).skip();
      else yield { name, sizeBytes, bytes: this.content(header) };
      if (this.lost) throw this.lost;
      if (packedBytes !== undefined) await this.reader.skip(start + packedBytes - this.reader.position);
    }
  }

  private async exactly(length: number): Promise<Buffer> {
    const bytes = await this.reader.read(length);
    if (bytes.length < length) throw this.cut;
    return bytes;
  }

  private async header(): Promise<Header | undefined> {
    const signature = (await this.exactly(4)).readUInt32LE();
    if (AFTER_MEMBERS.includes(signature)) return undefined;
    if (signature !== LOCAL_HEADER) throw new Damage('a header of the zip archive is corrupt');
    const fixed = await this.exactly(26);
    const name = await this.exactly(fixed.readUInt16LE(22));
    const extra = await this.exactly(fixed.readUInt16LE(24));
    const header = {
      name: name.toString(isUtf8(name) ? 'utf8' : 'latin1'),
      flags: fixed.readUInt16LE(2),
      method: fixed.readUInt16LE(4),
      checksum: fixed.readUInt32LE(10),
    };
    if (header.flags & HAS_DESCRIPTOR) return header;
    const sizes = [fixed.readUInt32LE(18), fixed.readUInt32LE(14)];
    const [sizeBytes, packedBytes] = sizes.includes(SEE_ZIP64) ? zip64Sizes(extra) : sizes;
    return { ...header, sizeBytes, packedBytes };
  }

  private async *content(header: Header): ByteStream {
    const { flags, method, packedBytes } = header;
    const isDeflated = method === DEFLATED && !(flags & IS_ENCRYPTED);
    // With its size known, a member's damage cannot spill into the next. One more byte shows inflate where it ends.
    const source = packedBytes === undefined ? this.reader : new ByteReader(this.sized(packedBytes, isDeflated));
    const raw = packedBytes === undefined ? this.untilDescriptor() : source.stream();
    let checksum = 0;
    let refusal: Refusal | undefined;
    try {
      if (isDeflated) {
        const ended = packedBytes === undefined ? this.cut : new Damage('the zip data is corrupt');
        checksum = yield* inflate(source, 'zip', ended);
      } else if (!(refusal = refusalOf(header))) {
        for await (const chunk of method === BZIP2 ? bunzip2(raw, () => undefined) : raw) {
          checksum = crc32(chunk, checksum);
          yield chunk;
        }
      } else await new ByteReader(raw).skip();
      if (flags & HAS_DESCRIPTOR) header.checksum = await this.descriptorChecksum();
    } catch (error) {
      if (packedBytes === undefined) this.lost = error;
      throw error;
    }
    if (refusal) throw refusal;
    if (checksum !== header.checksum) throw checksumDamage('zip');
  }

  private async *sized(packedBytes: number, isPadded: boolean): ByteStream {
    const end = this.reader.position + packedBytes;
    yield* this.reader.stream(packedBytes);
    if (this.reader.position < end) throw this.cut;
    if (isPadded) yield Buffer.alloc(1);
  }

  /** Data of unknown length ends at the first descriptor that gives its own distance from the start. */
  private async *untilDescriptor(): ByteStream {
    let [pending, givenBytes]: [Buffer, number] = [Buffer.alloc(0), 0];
    for await (const chunk of this.reader.stream()) {
      pending = Buffer.concat([pending, chunk]);
      const checkable = Math.max(0, pending.length - DESCRIPTOR_START_BYTES + 1);
      for (let at = pending.indexOf(DESCRIPTOR); at >= 0 && at < checkable; at = pending.indexOf(DESCRIPTOR, at + 1)) {
        if (pending.readUInt32LE(at + 8) !== (givenBytes + at) % 2 ** 32) continue;
        this.reader.unread(pending.subarray(at));
        return yield pending.subarray(0, at);
      }
      yield pending.subarray(0, checkable);
      [pending, givenBytes] = [pending.subarray(checkable), givenBytes + checkable];
    }
    yield pending;
    throw this.cut;
  }

  /** The signature is optional, and the two sizes have four or eight bytes each, so what follows tells the length. */
  private async descriptorChecksum(): Promise<number> {
    const bytes = await this.exactly(LONGEST_DESCRIPTOR_BYTES + 4);
    const at = bytes.subarray(0, 4).equals(DESCRIPTOR) ? 4 : 0;
    const isShort = [LOCAL_HEADER, ...AFTER_MEMBERS].includes(bytes.readUInt32LE(at + 12));
    this.reader.unread(bytes.subarray(at + (isShort ? 12 : 20)));
    return bytes.readUInt32LE(at);
  }
}

function refusalOf({ flags, method }: Header): Refusal | undefined {
  if (flags & IS_ENCRYPTED) return new Refusal('It is encrypted. Unpack the zip archive with its password first.');
  if (method === STORED || method === BZIP2) return undefined;
  return new Refusal(`It is packed with zip method ${method}, which is not read. Unpack the zip archive first.`);
}

export function unzip(packed: ByteStream): AsyncGenerator<Entry> {
  return new ZipReader(new ByteReader(packed)).entries();
}
