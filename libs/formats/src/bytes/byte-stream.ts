/** A file's bytes, in chunks of any size. It throws `Damage` after the last good byte. */
export type ByteStream = AsyncIterable<Buffer>;

/** Gives the first `length` bytes or more, unless there are fewer, and a stream that still starts with them. */
export async function peek(bytes: ByteStream, length: number): Promise<[head: Buffer, whole: ByteStream]> {
  const chunks = bytes[Symbol.asyncIterator]();
  let head: Buffer = Buffer.alloc(0);
  let failure: unknown;
  try {
    while (head.length < length) {
      const next = await chunks.next();
      if (next.done) break;
      head = Buffer.concat([head, next.value]);
    }
  } catch (error) {
    if (!head.length) throw error;
    failure = error;
  }

  async function* whole(): ByteStream {
    yield head;
    if (failure) throw failure;
    yield* { [Symbol.asyncIterator]: () => chunks };
  }
  return [head, whole()];
}

/** A stream that has nothing but its failure. */
export function failing(error: unknown): ByteStream {
  return { [Symbol.asyncIterator]: () => ({ next: () => Promise.reject(error) }) };
}

/** A file in an archive. Read it to its end before asking for the next. */
export interface Entry {
  name: string;
  /** Unpacked, if the archive says so beforehand. */
  sizeBytes?: number;
  bytes: ByteStream;
}

/** Takes a sentence on an oddity that lost nothing. */
export type Warn = (sentence: string) => void;
