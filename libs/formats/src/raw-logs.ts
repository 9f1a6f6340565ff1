/** A receiver's own format, known by frames that follow one another. */
interface RawFormat {
  name: string;
  remedy: string;
  /** What every epoch holds, if the frames alone could be text. */
  mark?: string;
  /** The bytes of the frame that starts here; 0 if none does. */
  frameBytes(head: Buffer, at: number): number;
}

/** No frame's length lies further in than this. */
const LONGEST_LEAD_BYTES = 12;
/** With the start of one more, this many in a row do not come about by chance. */
const CHAINED_FRAMES = 3;

const TRIMBLE_REMEDY = "Convert it with Trimble's Convert to RINEX.";

function convbin(format: string, more = ''): string {
  return `Convert it to RINEX, as with RTKLIB's "convbin -r ${format}${more} FILE".`;
}

/** A frame with a two-letter name, and its body's length in three hexadecimal digits. A line end may follow. */
function greisBytes(head: Buffer, at: number): number {
  if (!/^[0-~]{2}[\dA-F]{3}$/.test(head.toString('latin1', at, at + 5))) return 0;
  let end = at + 5 + parseInt(head.toString('latin1', at + 2, at + 5), 16);
  while (head[end] === 0x0d || head[end] === 0x0a) end++;
  return end - at;
}

/** Big-endian and forward-readable. Its length has 7 bits a byte, and its checksum grows with it. */
function binexBytes(head: Buffer, at: number): number {
  if (head[at] !== 0xe2 || head[at + 1] > 0x7f) return 0;
  const [first, second] = [head[at + 2], head[at + 3]];
  const bytes = first < 0x80 ? 2 + first : 3 + (first - 0x80) * 0x80 + second;
  return 1 + bytes + (bytes < 128 ? 1 : 2);
}

/** Words of five bytes, each with six bits in reverse order. The first has a preamble, and the second the count of the rest. */
function rtcm2Bytes(head: Buffer, at: number): number {
  const preamble = head.readUInt16BE(at) & 0xff03;
  if (preamble !== 0x6601 && preamble !== 0x5902) return 0;
  const bytes = [...head.subarray(at, at + 10)];
  if (bytes.some((byte) => byte >> 6 !== 1)) return 0;
  const bits = bytes.flatMap((byte) => [0, 1, 2, 3, 4, 5].map((bit) => (byte >> bit) & 1));
  // A word's data is inverted if the word before it ends in 1.
  const words = bits.slice(46, 51).reduce((count, bit) => 2 * count + (bit ^ bits[29]), 0);
  let end = at + 5 * (2 + words);
  if (head.subarray(at, end).some((byte) => byte >> 6 !== 1)) return 0;
  while (head[end] === 0x0d || head[end] === 0x0a) end++;
  return end - at;
}

const RAW_FORMATS: RawFormat[] = [
  {
    name: "a u-blox receiver's raw log (UBX)",
    remedy: convbin('ubx'),
    frameBytes: (head, at) => (head.readUInt16BE(at) === 0xb562 ? 8 + head.readUInt16LE(at + 4) : 0),
  },
  {
    name: "a Septentrio receiver's raw log (SBF)",
    remedy: convbin('sbf'),
    frameBytes: (head, at) =>
      head.readUInt16BE(at) === 0x2440 && head[at + 6] % 4 === 0 ? head.readUInt16LE(at + 6) : 0,
  },
  {
    name: "a NovAtel receiver's raw log",
    remedy: convbin('nov'),
    frameBytes: (head, at) => (head.readUIntBE(at, 3) === 0xaa4412 ? head[at + 3] + head.readUInt16LE(at + 8) + 4 : 0),
  },
  {
    name: "a Trimble receiver's raw log (RT17 or RT27)",
    remedy: TRIMBLE_REMEDY,
    frameBytes: (head, at) => (head[at] === 0x02 && head[at + head[at + 3] + 5] === 0x03 ? head[at + 3] + 6 : 0),
  },
  { name: 'a raw log in BINEX', remedy: convbin('binex'), frameBytes: binexBytes },
  { name: 'RTCM 2', remedy: convbin('rtcm2', ' -tr YYYY/MM/DD hh:mm:ss'), frameBytes: rtcm2Bytes },
  {
    name: "a Javad or Topcon receiver's raw log (GREIS)",
    remedy: convbin('javad'),
    mark: '~~005',
    frameBytes: greisBytes,
  },
];

function startsChain({ frameBytes }: RawFormat, head: Buffer, start: number): boolean {
  for (let [at, frames] = [start, 0]; at + LONGEST_LEAD_BYTES <= head.length; frames++) {
    const bytes = frameBytes(head, at);
    if (!bytes) return false;
    if (frames === CHAINED_FRAMES) return true;
    at += bytes;
  }
  return false;
}

/** What a file is and how to convert it, if it is a raw log. It may start in the middle of a frame. */
export function rawLogWords(head: Buffer, path: string): string | undefined {
  // Trimble does not publish these formats, and later ones are packed.
  if (/\.t0[0-4]$/i.test(path)) return `It is a Trimble receiver's raw log, which is not read. ${TRIMBLE_REMEDY}`;
  for (const format of RAW_FORMATS.filter(({ mark = '' }) => head.includes(mark))) {
    for (let start = 0; start < head.length / 2; start++)
      if (startsChain(format, head, start)) return `It is ${format.name}, which is not read. ${format.remedy}`;
  }
  return undefined;
}
