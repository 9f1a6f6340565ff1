import { crc32, createInflateRaw } from 'node:zlib';
import { Damage } from '../errors';
import type { ByteReader } from './byte-reader';

const INPUT_CHUNK_BYTES = 64 * 1024;
const OUTPUT_CHUNK_BYTES = 256 * 1024;
/** Corruption further in than this costs one output chunk more, which by then is under 1% of the text. */
const REPLAYED_BYTES = 8e6;
const REPLAY_STEPS = 1024;

interface Step {
  output: Buffer[];
  /** What lies past the end of the deflate data. */
  unused: Buffer;
  failure?: Error;
}

/** Drives zlib by hand, since a piped stream that fails throws away the good output that it still holds. */
class Inflater {
  private readonly zlib = createInflateRaw({ chunkSize: OUTPUT_CHUNK_BYTES });
  private readonly output: Buffer[] = [];
  private settle: (failure?: Error | null) => void = () => undefined;

  constructor() {
    this.zlib.on('data', (chunk: Buffer) => this.output.push(chunk));
    this.zlib.on('error', (error) => this.settle(error));
  }

  async write(input: Buffer): Promise<Step> {
    const before = this.zlib.bytesWritten;
    const failure = await new Promise<Error | null | undefined>((settle) => {
      this.settle = settle;
      this.zlib.write(input, settle);
    });
    const unused = input.subarray(this.zlib.bytesWritten - before);
    return { output: this.output.splice(0), unused, failure: failure ?? undefined };
  }

  close(): void {
    this.zlib.destroy();
  }
}

/** zlib keeps back the output of the call that fails, so this repeats the last input in small steps. */
async function* salvage(inputs: Buffer[], givenBytes: number): AsyncGenerator<Buffer> {
  const last = inputs[inputs.length - 1];
  const stepBytes = Math.ceil(last.length / REPLAY_STEPS);
  const steps = inputs.slice(0, -1);
  for (let at = 0; at < last.length; at += stepBytes) steps.push(last.subarray(at, at + stepBytes));
  const inflater = new Inflater();
  try {
    for (const input of steps) {
      const { output, failure } = await inflater.write(input);
      for (const chunk of output) {
        if (chunk.length > givenBytes) yield chunk.subarray(Math.max(0, givenBytes));
        givenBytes -= chunk.length;
      }
      if (failure) return;
    }
  } finally {
    inflater.close();
  }
}

/**
 * Inflates one deflate stream, leaves the reader just past it, and returns the CRC-32 of the output.
 * In gzip and zip more bytes always follow, so it throws `cut` at the end of the input.
 */
export async function* inflate(reader: ByteReader, format: string, cut: Damage): AsyncGenerator<Buffer, number> {
  const inflater = new Inflater();
  const start = reader.position;
  let inputs: Buffer[] | undefined = [];
  let ready: Buffer[] = [];
  let [checksum, givenBytes] = [0, 0];
  function* give(): Generator<Buffer> {
    for (const chunk of ready.splice(0)) {
      checksum = crc32(chunk, checksum);
      givenBytes += chunk.length;
      yield chunk;
    }
  }

  try {
    for (;;) {
      const input = await reader.some(INPUT_CHUNK_BYTES);
      if (!input.length) throw cut;
      if (reader.position - start > REPLAYED_BYTES) inputs = undefined;
      inputs?.push(input);
      // zlib inflates this chunk on another thread while the caller parses the one before.
      const step = inflater.write(input);
      yield* give();
      const { output, unused, failure } = await step;
      ready = output;
      if (failure) {
        yield* give();
        if (inputs) yield* salvage(inputs, givenBytes);
        throw new Damage(`the ${format} data is corrupt (${failure.message}), so the last values may be wrong`);
      }
      if (!unused.length) continue;
      reader.unread(unused);
      yield* give();
      return checksum;
    }
  } catch (error) {
    yield* give();
    throw error;
  } finally {
    inflater.close();
  }
}

export function checksumDamage(format: string): Damage {
  return new Damage(`the ${format} checksum fails, so any value may be wrong`, 'Download it again.');
}
