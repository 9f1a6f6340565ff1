import { peek, type ByteStream } from '../bytes/byte-stream';

const UTF8_MARK = Buffer.from([0xef, 0xbb, 0xbf]);

/** The one place that knows encodings. What comes out has ASCII as single bytes, and no byte-order mark. */
export async function* decodeText(bytes: ByteStream): ByteStream {
  const [head, whole] = await peek(bytes, UTF8_MARK.length);
  let markBytes = head.subarray(0, UTF8_MARK.length).equals(UTF8_MARK) ? UTF8_MARK.length : 0;
  for await (const chunk of whole) {
    yield chunk.subarray(markBytes);
    markBytes = 0;
  }
}
