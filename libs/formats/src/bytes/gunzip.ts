import { Damage } from '../errors';
import { ByteReader } from './byte-reader';
import type { ByteStream, Warn } from './byte-stream';
import { checksumDamage, inflate } from './inflate';

// RFC 1952, section 2.3.
const MAGIC = Buffer.from([0x1f, 0x8b]);
const HEADER_BYTES = 10;
const TRAILER_BYTES = 8;
const [HAS_HEADER_CRC, HAS_EXTRA, HAS_NAME, HAS_COMMENT] = [2, 4, 8, 16];

async function skipHeader(reader: ByteReader, cut: Damage): Promise<void> {
  const header = await reader.read(HEADER_BYTES);
  if (header.length < HEADER_BYTES) throw cut;
  const flags = header[3];
  if (flags & HAS_EXTRA) {
    const [low = 0, high = 0] = await reader.read(2);
    await reader.skip(low + 256 * high);
  }
  if (flags & HAS_NAME) await skipString(reader);
  if (flags & HAS_COMMENT) await skipString(reader);
  if (flags & HAS_HEADER_CRC) await reader.skip(2);
}

async function skipString(reader: ByteReader): Promise<void> {
  for await (const chunk of reader.stream()) {
    if (chunk.includes(0)) return reader.unread(chunk.subarray(chunk.indexOf(0) + 1));
  }
}

/** Whether another stream follows, past any padding with zeros. Anything else there is passed over with a warning. */
export async function hasAnotherStream(reader: ByteReader, magic: Buffer, warn: Warn): Promise<boolean> {
  for await (const chunk of reader.stream()) {
    const at = chunk.findIndex(Boolean);
    if (at < 0) continue;
    reader.unread(chunk.subarray(at));
    const next = await reader.read(magic.length);
    reader.unread(next);
    if (next.equals(magic.subarray(0, next.length))) return true;
    warn(
      `Passed over what follows the packed data, from byte ${reader.position}. If data is missing, download it again.`,
    );
    break;
  }
  return false;
}

/** Reads the framing itself, since zlib's own loses good output to junk at the end or a wrong checksum. */
export async function* gunzip(packed: ByteStream, warn: Warn): ByteStream {
  const reader = new ByteReader(packed);
  const cut = new Damage('the gzip data is cut short');
  let isIntact = true;
  do {
    await skipHeader(reader, cut);
    const checksum = yield* inflate(reader, 'gzip', cut);
    const trailer = await reader.read(TRAILER_BYTES);
    if (trailer.length < TRAILER_BYTES) throw cut;
    isIntact &&= trailer.readUInt32LE(0) === checksum;
  } while (await hasAnotherStream(reader, MAGIC, warn));
  if (!isIntact) throw checksumDamage('gzip');
}
