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
