import { setImmediate as idle } from 'node:timers/promises';
import { Damage } from '../errors';
import { ByteReader } from './byte-reader';
import type { ByteStream, Entry } from './byte-stream';

const BLOCK_BYTES = 512;
const [CHECKSUM_AT, CHECKSUM_END] = [148, 156];
const BLANK = 0x20;

/** By the header's checksum, since the oldest tars have no magic word. */
export function isTar(head: Buffer): boolean {
  if (head.length < BLOCK_BYTES) return false;
  const header = Buffer.from(head.subarray(0, BLOCK_BYTES)).fill(BLANK, CHECKSUM_AT, CHECKSUM_END);
  const stated = head.toString('latin1', CHECKSUM_AT, CHECKSUM_END);
  return header.includes(0) && parseInt(stated, 8) === header.reduce((sum, byte) => sum + byte, 0);
}

/** The regular files of a tar archive. */
export async function* untar(packed: ByteStream): AsyncGenerator<Entry> {
  // The library's types lack its own options.
  const archive = (await import('tar-stream')).extract({ allowUnknownFormat: true } as object);
  const reader = new ByteReader(packed);
  const cut = new Damage('the tar archive is cut short');
  let endingZeros = 0;

  /** Feeds the library only when it has nothing left to give, since it drops what it holds when its input fails. */
  async function next<T>(items: AsyncIterator<T>): Promise<IteratorResult<T> | undefined> {
    const item = items.next().catch(() => Promise.reject(new Damage('a header of the tar archive is corrupt')));
    for (;;) {
      const result = await Promise.race([item, idle(undefined)]);
      if (result) return result;
      const chunk = await reader.some();
      if (!chunk.length) return undefined;
      const last = chunk.findLastIndex(Boolean);
      endingZeros = last < 0 ? endingZeros + chunk.length : chunk.length - 1 - last;
      archive.write(chunk);
    }
  }

  let failure: unknown;
  async function* contentOf(chunks: AsyncIterator<unknown>): ByteStream {
    try {
      for (let chunk = await next(chunks); !chunk?.done; chunk = await next(chunks)) {
        if (!chunk) throw cut;
        yield chunk.value as Buffer;
      }
    } catch (error) {
      failure = error;
      throw error;
    }
  }

  try {
    const entries = archive[Symbol.asyncIterator]();
    for (let entry = await next(entries); entry && !entry.done; entry = await next(entries)) {
      const { name, type, size } = entry.value.header;
      if (type !== 'file' && type !== 'contiguous-file') entry.value.resume();
      else yield { name, sizeBytes: size, bytes: contentOf(entry.value[Symbol.asyncIterator]()) };
      if (failure) throw failure;
    }
    // An archive ends with blocks of zeros.
    if (endingZeros < BLOCK_BYTES) throw cut;
  } finally {
    archive.destroy();
  }
}
