/* An RTCM 3 frame is 0xD3, six zero bits, a 10-bit length, the message, and the CRC-24Q of all that. */

const PREAMBLE = 0xd3;
const HEAD_BYTES = 3;
const CRC_BYTES = 3;
const CRC_24Q_POLYNOMIAL = 0x1864cfb;

const CRC_TABLE = Uint32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 16;
  for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc & 0x800000 ? CRC_24Q_POLYNOMIAL : 0);
  return crc;
});

function crc24q(bytes: Uint8Array, from: number, to: number): number {
  let crc = 0;
  for (let at = from; at < to; at++) crc = ((crc << 8) & 0xffffff) ^ CRC_TABLE[(crc >> 16) ^ bytes[at]];
  return crc;
}

/** `change` may alter the frame's own copy of the message. */
export function frameOf(message: Buffer, change?: (copy: Buffer) => void): Buffer {
  const crcAt = HEAD_BYTES + message.length;
  const frame = Buffer.allocUnsafe(crcAt + CRC_BYTES);
  frame.writeUInt16BE(message.length, frame.writeUInt8(PREAMBLE));
  message.copy(frame, HEAD_BYTES);
  change?.(frame.subarray(HEAD_BYTES, crcAt));
  frame.writeUIntBE(crc24q(frame, 0, crcAt), crcAt, CRC_BYTES);
  return frame;
}

export function typeOf(message: Buffer): number {
  return message.readUInt16BE(0) >> 4;
}

/** Finds the messages in bytes that come in pieces of any size. After a bad frame it looks again from its second byte. */
export class RtcmFramer {
  /** Those in no valid frame. */
  skippedBytes = 0;
  private rest: Buffer = Buffer.alloc(0);

  push(bytes: Buffer): Buffer[] {
    return this.scan(this.rest.length ? Buffer.concat([this.rest, bytes]) : bytes, false);
  }

  /** Gives the messages that a false preamble was holding back. */
  end(): Buffer[] {
    return this.scan(this.rest, true);
  }

  private scan(bytes: Buffer, isLast: boolean): Buffer[] {
    const messages: Buffer[] = [];
    let at = 0;
    while (at < bytes.length) {
      if (bytes[at] === PREAMBLE && (bytes[at + 1] ?? 0) < 4) {
        const end = at + HEAD_BYTES + ((bytes[at + 1] << 8) | bytes[at + 2]) + CRC_BYTES;
        if (end > bytes.length && !isLast) break;
        // The CRC of a frame that ends in its own CRC is zero.
        if (end <= bytes.length && crc24q(bytes, at, end) === 0) {
          const message = bytes.subarray(at + HEAD_BYTES, end - CRC_BYTES);
          // An empty frame only keeps a link alive.
          if (message.length >= 2) messages.push(message);
          at = end;
          continue;
        }
      }
      at++;
      this.skippedBytes++;
    }
    this.rest = bytes.subarray(at);
    return messages;
  }
}
