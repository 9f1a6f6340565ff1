import { Damage } from '../errors';
import { LIMITS } from '../limits';
import type { ByteStream } from './byte-stream';

const TOO_LARGE = `it unpacks to more than the limit of ${LIMITS.unpackedBytes / 1e9} GB`;
const SPLIT = 'Split it into smaller files.';

/** Holds one file on disk, with all that is packed in it, to the limits. Once it is past one, it stays so. */
export class Allowance {
  /** By the number of layers taken off, so the first is what was read from disk. */
  private readonly bytesByDepth: number[] = [];
  private members = 0;
  private excess?: Damage;

  async *meter(bytes: ByteStream, depth: number, statedBytes = 0): ByteStream {
    const { bytesByDepth } = this;
    if (statedBytes > LIMITS.unpackedBytes) this.exceed(TOO_LARGE, SPLIT);
    for await (const chunk of bytes) {
      const totalBytes = (bytesByDepth[depth] = (bytesByDepth[depth] ?? 0) + chunk.length);
      if (totalBytes > LIMITS.unpackedBytes) this.exceed(TOO_LARGE, SPLIT);
      if (totalBytes > Math.max(LIMITS.freelyExpandedBytes, LIMITS.expansion * bytesByDepth[0])) {
        const clause = `it unpacks to more than the limit of ${LIMITS.expansion} times its size`;
        this.exceed(clause, 'If it really is GNSS data, unpack it first.');
      }
      yield chunk;
    }
  }

  countMember(): void {
    if (++this.members > LIMITS.archiveMembers) {
      this.exceed(`it holds more than the limit of ${LIMITS.archiveMembers} files`, 'Unpack it first.');
    }
  }

  requireUnspent(): void {
    if (this.excess) throw this.excess;
  }

  private exceed(clause: string, remedy: string): never {
    throw (this.excess ??= new Damage(clause, remedy));
  }
}
