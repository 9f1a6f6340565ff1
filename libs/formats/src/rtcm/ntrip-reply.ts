import { Dechunker } from './dechunker';

type NtripVerdict = 'accepted' | 'unauthorized' | 'no-mountpoint' | 'refused' | 'not-ntrip';

const LONGEST_HEAD_BYTES = 16_384;
const STATUS_LINE = /^(ICY|SOURCETABLE|HTTP\/1\.\d) +(\d{3})/;

export function startsWithNtripReply(head: Buffer): boolean {
  return STATUS_LINE.test(head.toString('latin1', 0, 32));
}

/** A caster's answer in the style of NTRIP 1 or 2, whichever was asked for. */
export class NtripReply {
  /** Set as soon as it is known. */
  verdict?: NtripVerdict;
  statusCode?: number;
  private readonly body = new Dechunker();
  private isInBody = false;
  private headBytes = 0;
  private rest: Buffer = Buffer.alloc(0);

  /** Gives the stream's own bytes. */
  push(bytes: Buffer): Buffer {
    const body = this.isInBody ? bytes : this.takeHead(Buffer.concat([this.rest, bytes]));
    return this.verdict === 'accepted' ? this.body.push(body) : Buffer.alloc(0);
  }

  private takeHead(head: Buffer): Buffer {
    let bytes = head;
    while (!this.isInBody) {
      const length = bytes.indexOf('\n') + 1;
      const line = bytes.toString('latin1', 0, length || bytes.length);
      // After `ICY 200 OK` the data may follow at once, or after headers and a blank line.
      if (this.verdict === 'accepted' && !/^[\w-]+:/.test(line) && (length || !/^[\w-]*\r?$/.test(line))) {
        this.isInBody = true;
      } else if (this.headBytes + line.length > LONGEST_HEAD_BYTES || (!this.statusCode && /[^\s -~]/.test(line))) {
        this.conclude('not-ntrip');
      } else if (length) {
        this.headBytes += length;
        bytes = bytes.subarray(length);
        if (this.statusCode) this.takeHeader(line.trim());
        else this.takeStatus(line);
      } else {
        this.rest = bytes;
        return Buffer.alloc(0);
      }
    }
    return bytes;
  }

  private takeStatus(line: string): void {
    const [, protocol, code] = STATUS_LINE.exec(line) ?? [];
    if (!protocol) return this.conclude(/^ERROR - Bad Password/i.test(line) ? 'unauthorized' : 'not-ntrip');
    this.statusCode = Number(code);
    if (code === '401' || code === '403') this.conclude('unauthorized');
    // A caster sends its source table in place of a mountpoint that it lacks.
    else if (code === '404' || protocol === 'SOURCETABLE') this.conclude('no-mountpoint');
    else if (code !== '200') this.conclude('refused');
    else if (protocol === 'ICY') this.verdict = 'accepted';
  }

  private takeHeader(line: string): void {
    if (!line) this.conclude('accepted');
    else if (/^content-type:\s*gnss\/sourcetable/i.test(line)) this.conclude('no-mountpoint');
    else if (/^content-type:\s*text\/html/i.test(line)) this.conclude('not-ntrip');
  }

  private conclude(verdict: NtripVerdict): void {
    this.verdict = verdict;
    this.isInBody = true;
  }
}
