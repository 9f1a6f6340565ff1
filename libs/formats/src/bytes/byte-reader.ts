import type { ByteStream } from './byte-stream';

const NOTHING: Buffer = Buffer.alloc(0);

/** Pulls bytes from a stream in the amounts that a container's fields need. A failure of the stream repeats. */
export class ByteReader {
  /** How many bytes have been given out. */
  position = 0;
  private readonly chunks: AsyncIterator<Buffer>;
  /** The next to be read is the last. */
  private readonly held: Buffer[] = [];
  private failure: unknown;

  constructor(bytes: ByteStream) {
    this.chunks = bytes[Symbol.asyncIterator]();
  }

  /** Whatever comes next, up to `mostBytes`. Empty only at the end. */
  async some(mostBytes = Infinity): Promise<Buffer> {
    const chunk = this.held.pop() ?? (await this.pull());
    if (chunk.length > mostBytes) this.held.push(chunk.subarray(mostBytes));
    this.position += Math.min(chunk.length, mostBytes);
    return chunk.subarray(0, mostBytes);
  }

  /** Shorter than `length` only at the end. */
  async read(length: number): Promise<Buffer> {
    const parts: Buffer[] = [];
    for await (const part of this.stream(length)) parts.push(part);
    return Buffer.concat(parts);
  }

  unread(bytes: Buffer): void {
    if (bytes.length) this.held.push(bytes);
    this.position -= bytes.length;
  }

  /** The next `length` bytes, or all. Leaving it early does not close the reader. */
  async *stream(length = Infinity): ByteStream {
    for (let due = length; due > 0;) {
      const chunk = await this.some(due);
      if (!chunk.length) return;
      due -= chunk.length;
      yield chunk;
    }
  }

  async skip(length = Infinity): Promise<void> {
    const end = this.position + length;
    while (this.position < end && (await this.some(end - this.position)).length);
  }

  private async pull(): Promise<Buffer> {
    if (this.failure) throw this.failure;
    try {
      for (let next = await this.chunks.next(); !next.done; next = await this.chunks.next()) {
        if (next.value.length) return next.value;
      }
      return NOTHING;
    } catch (error) {
      this.failure = error;
      throw error;
    }
  }
}
