import { crc32, deflateRawSync } from 'node:zlib';

type Files = Record<string, string | Buffer>;

/** Little-endian fields, as [value, bytes]. */
function fieldsOf(...fields: [number, number][]): Buffer {
  return Buffer.concat(
    fields.map(([value, length]) => {
      const bytes = Buffer.alloc(8);
      bytes.writeBigUInt64LE(BigInt(value));
      return bytes.subarray(0, length);
    }),
  );
}

export interface ZipStyle {
  method?: number;
  descriptor?: 'signed' | 'bare';
  zip64?: boolean;
  encrypted?: boolean;
  statedBytes?: number;
}

/** After PKWARE's APPNOTE.TXT, section 4.3, with an empty central directory. */
export function zipOf(files: Files, { method = 8, descriptor, zip64, encrypted, statedBytes }: ZipStyle = {}): Buffer {
  const members = Object.entries(files).flatMap(([name, content]) => {
    const plain = Buffer.from(content);
    const packed = method === 8 ? deflateRawSync(plain) : plain;
    const [sum, packedBytes, bytes] = descriptor
      ? [0, 0, 0]
      : [crc32(plain), packed.length, statedBytes ?? plain.length];
    const extra = zip64 ? fieldsOf([1, 2], [16, 2], [bytes, 8], [packedBytes, 8]) : Buffer.alloc(0);
    const width = zip64 ? 8 : 4;
    return [
      fieldsOf(
        [0x04034b50, 4],
        [45, 2],
        [(descriptor ? 8 : 0) + (encrypted ? 1 : 0), 2],
        [method, 2],
        [0, 4],
        [sum, 4],
      ),
      fieldsOf([zip64 ? 0xffffffff : packedBytes, 4], [zip64 ? 0xffffffff : bytes, 4]),
      fieldsOf([Buffer.byteLength(name), 2], [extra.length, 2]),
      ...[Buffer.from(name), extra, packed],
      ...(descriptor === 'signed' ? [fieldsOf([0x08074b50, 4])] : []),
      ...(descriptor ? [fieldsOf([crc32(plain), 4], [packed.length, width], [plain.length, width])] : []),
    ];
  });
  return Buffer.concat([...members, fieldsOf([0x06054b50, 4]), Buffer.alloc(18)]);
}

/** POSIX ustar. A name that ends with a slash is a folder. */
export function tarOf(files: Files, magic = 'ustar\x0000'): Buffer {
  const members = Object.entries(files).flatMap(([name, content]) => {
    const bytes = Buffer.from(content);
    const header = Buffer.alloc(512);
    header.write(name);
    header.write(bytes.length.toString(8).padStart(11, '0'), 124);
    header.write(`        ${name.endsWith('/') ? 5 : 0}`, 148);
    header.write(magic, 257);
    const checksum = header.reduce((sum, byte) => sum + byte, 0);
    header.write(`${checksum.toString(8).padStart(6, '0')}\0`, 148);
    return [header, bytes, Buffer.alloc(-bytes.length & 511)];
  });
  return Buffer.concat([...members, Buffer.alloc(1024)]);
}
