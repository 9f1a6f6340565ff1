import { isAscii } from 'node:buffer';
import { Damage } from '../errors';
import { LIMITS } from '../limits';
import { Line } from './line';
import { narrowLine } from './narrow-line';

const NEWLINE = 0x0a;
const RETURN = 0x0d;
const DOS_END_OF_FILE = 0x1a;

/** Cuts chunks into lines, copying only a line that spans two chunks. */
export class LineSplitter {
  private readonly line = new Line();
  private rest: Buffer = Buffer.alloc(0);

  constructor(private readonly take: (line: Line) => void) {}

  push(chunk: Buffer): void {
    const firstEnd = chunk.indexOf(NEWLINE) + 1;
    if (firstEnd) {
      this.split(Buffer.concat([this.rest, chunk.subarray(0, firstEnd)]));
      this.split(chunk.subarray(firstEnd));
    } else this.rest = Buffer.concat([this.rest, chunk]);
    // A hole that a download left may be of any length, and good lines follow it.
    if (this.rest.length > LIMITS.lineBytes && this.rest.includes(0)) this.rest = Buffer.alloc(1);
    requireShort(this.rest.length);
  }

  end(): void {
    const { rest } = this;
    const end = rest.at(-1) === DOS_END_OF_FILE ? rest.length - 1 : rest.length;
    this.line.terminated = false;
    if (end) this.give(rest, 0, end, rest.includes(0), false);
  }

  private split(bytes: Buffer): void {
    let start = 0;
    let nulAt = bytes.indexOf(0);
    const isAllAscii = isAscii(bytes);
    for (let end = bytes.indexOf(NEWLINE); end >= 0; end = bytes.indexOf(NEWLINE, start)) {
      const hasNul = nulAt >= 0 && nulAt < end;
      if (hasNul) nulAt = bytes.indexOf(0, end);
      this.give(bytes, start, end, hasNul, isAllAscii);
      start = end + 1;
    }
    this.rest = bytes.subarray(start);
  }

  private give(bytes: Buffer, start: number, end: number, hasNul: boolean, isKnownAscii: boolean): void {
    if (!hasNul) requireShort(end - start);
    while (end > start && bytes[end - 1] === RETURN) end--;
    if (!isKnownAscii && !hasNul && !isAscii(bytes.subarray(start, end))) {
      bytes = narrowLine(bytes.subarray(start, end));
      [start, end] = [0, bytes.length];
    }
    const { line } = this;
    line.bytes = bytes;
    line.start = start;
    line.end = end;
    line.hasNul = hasNul;
    this.take(line);
  }
}

function requireShort(lineBytes: number): void {
  if (lineBytes <= LIMITS.lineBytes) return;
  const remedy = 'No GNSS format has such lines: download or convert it again.';
  throw new Damage(`the next line is longer than the limit of ${LIMITS.lineBytes} bytes`, remedy);
}
