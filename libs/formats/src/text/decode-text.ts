import { peek, type ByteStream } from '../bytes/byte-stream';

/** Several lines of any format, even as UTF-16. */
const HEAD_BYTES = 1024;
const UTF8_MARK = Buffer.from([0xef, 0xbb, 0xbf]);
const NEWLINE = 0x0a;
const RETURN = 0x0d;

/** By the byte-order mark, or else by the zero that is every other byte of ASCII text. */
function utf16Of(head: Buffer): 'utf-16le' | 'utf-16be' | undefined {
  const start = head.toString('latin1', 0, 32);
  if (/^(\xff\xfe|([^\0]\0){16})/.test(start)) return 'utf-16le';
  return /^(\xfe\xff|(\0[^\0]){16})/.test(start) ? 'utf-16be' : undefined;
}

async function* withoutWideEncoding(bytes: ByteStream): ByteStream {
  const [head, whole] = await peek(bytes, HEAD_BYTES);
  const encoding = utf16Of(head);
  const decoder = encoding && new TextDecoder(encoding);
  let markBytes = head.subarray(0, UTF8_MARK.length).equals(UTF8_MARK) ? UTF8_MARK.length : 0;
  for await (const chunk of whole) {
    yield decoder ? Buffer.from(decoder.decode(chunk, { stream: true })) : chunk.subarray(markBytes);
    markBytes = 0;
  }
}

/** What comes out has ASCII as single bytes, no byte-order mark at its start, and lines that end in LF or CRLF. */
export async function* decodeText(bytes: ByteStream): ByteStream {
  const [head, whole] = await peek(withoutWideEncoding(bytes), HEAD_BYTES);
  const endsLinesWithReturn = /^[^\n]*\r[^\r\n]/.test(head.toString('latin1', 0, HEAD_BYTES));
  if (!endsLinesWithReturn) return yield* whole;
  let previous = 0;
  for await (const chunk of whole) {
    const text = Buffer.allocUnsafe(chunk.length);
    let length = 0;
    for (const byte of chunk) {
      if (byte !== NEWLINE || previous !== RETURN) text[length++] = byte === RETURN ? NEWLINE : byte;
      previous = byte;
    }
    yield text.subarray(0, length);
  }
}
