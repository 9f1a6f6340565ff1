import { createGunzip } from 'node:zlib';
import { Damage } from '../errors';
import type { ByteStream } from './byte-stream';

const OUTPUT_CHUNK_BYTES = 256 * 1024;

/** Drives zlib by hand, since a piped stream that fails throws away the good output that it still holds. */
export async function* gunzip(packed: ByteStream): ByteStream {
  const zlib = createGunzip({ chunkSize: OUTPUT_CHUNK_BYTES });
  const output: Buffer[] = [];
  let failure: NodeJS.ErrnoException | undefined;
  let wake = (): void => undefined;
  zlib.on('data', (chunk: Buffer) => output.push(chunk));
  zlib.on('error', (error) => (failure = error));
  zlib.on('close', () => wake());
  const step = (start: (done: () => void) => void): Promise<void> =>
    new Promise((resolve) => (zlib.closed ? resolve() : start((wake = resolve))));

  try {
    for await (const chunk of packed) {
      const ready = output.splice(0);
      // zlib inflates this chunk on another thread while the caller parses the one before.
      const inflated = step((done) => zlib.write(chunk, () => done()));
      yield* ready;
      await inflated;
      if (failure || zlib.readableEnded) break;
    }
    await step(() => zlib.end());
    yield* output;
  } finally {
    zlib.destroy();
  }
  if (failure?.code === 'Z_BUF_ERROR') throw new Damage('the gzip data is cut short');
  if (failure) throw new Damage(`the gzip data is corrupt (${failure.message})`);
}
