const SIZE_LINE = /^([\da-f]{1,8})[ \t]*(;[ -~]*)?\r\n/i;
const START_OF_SIZE_LINE = /^([\da-f]{1,8}[ \t]*(;[ -~]*)?)?\r?$/i;
const LONGEST_SIZE_LINE_BYTES = 256;

/** Takes off HTTP's chunked coding. Casters' headers mislead, so the body's first bytes tell whether it has any. */
export class Dechunker {
  private isChunked?: boolean;
  private chunkLeftBytes = 0;
  private rest: Buffer = Buffer.alloc(0);

  push(more: Buffer): Buffer {
    if (this.isChunked === false) return more;
    let bytes: Buffer = Buffer.concat([this.rest, more]);
    const data: Buffer[] = [];
    while (bytes.length) {
      if (this.chunkLeftBytes) {
        const piece = bytes.subarray(0, this.chunkLeftBytes);
        data.push(piece);
        this.chunkLeftBytes -= piece.length;
        bytes = bytes.subarray(piece.length);
        continue;
      }
      const text = bytes.toString('latin1', 0, LONGEST_SIZE_LINE_BYTES);
      const size = SIZE_LINE.exec(text);
      if (size) {
        this.isChunked = true;
        this.chunkLeftBytes = parseInt(size[1], 16);
        bytes = bytes.subarray(size[0].length);
      } else if (text.startsWith('\r\n')) {
        bytes = bytes.subarray(2);
      } else if (text.length < LONGEST_SIZE_LINE_BYTES && START_OF_SIZE_LINE.test(text)) {
        break;
      } else {
        // Where the coding breaks, the bytes pass as they are, up to the next line that is a size.
        this.isChunked ??= false;
        this.chunkLeftBytes = (this.isChunked && bytes.indexOf('\n') + 1) || bytes.length;
      }
    }
    this.rest = bytes;
    return Buffer.concat(data);
  }
}
