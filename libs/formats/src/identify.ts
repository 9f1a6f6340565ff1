import type { FileLog } from './file-log';
import { IonexParser } from './ionex/ionex-parser';
import type { Parser } from './parser';
import type { FileKind } from './reading';

/** Enough to show a format's first lines, and a tar header. */
export const HEAD_BYTES = 1024;

export interface Format {
  kind: FileKind;
  name: string;
  open(log: FileLog): Parser;
}

export interface Unreadable {
  status: 'unusable' | 'stray';
  problem: string;
}

const NEEDED = 'RINEX observations, RINEX navigation, SP3 orbits or IONEX maps';

/** Files that may well have been meant as input, by how they start. */
const KNOWN_UNREADABLE: [RegExp, string][] = [
  [/^\s*$/, 'It is empty. Download it again.'],
  [/^\0+$/, 'It starts with NUL bytes, as an incomplete download leaves. Download it again.'],
  [
    /^\s*(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)*<(!doctype html|html|head|body)/is,
    'It is an HTML page, probably a login or error page. Log in to the archive and download the file again.',
  ],
  [/^PK.{2}[\0-?]\0/s, 'It is a zip archive. Unpack it first.'],
  [/^BZh\d/, 'It is packed with bzip2. Unpack it first.'],
  [/^.{257}ustar/s, 'It is a tar archive. Unpack it first.'],
  [/^(\xff\xfe|\xfe\xff)/, 'It is UTF-16 text. Save it as ASCII or UTF-8.'],
  [/^%=BIA|^.*\bDCB\b.*\r?\n-{20}/, `It is a file of code biases, which is not read. Supply ${NEEDED}.`],
];

/** Tells a file's format from the start of its text, whatever its name. */
export function identify(head: Buffer): Format | Unreadable {
  const text = head.toString('latin1', 0, HEAD_BYTES);
  const [first = ''] = text.split('\n').filter((line) => line.trim());
  if (first.includes('IONEX VERSION / TYPE')) {
    return { kind: 'ionex', name: `IONEX ${first.slice(0, 8).trim()}`, open: (log) => new IonexParser(log) };
  }
  const known = KNOWN_UNREADABLE.find(([start]) => start.test(text));
  if (known) return { status: 'unusable', problem: known[1] };
  return { status: 'stray', problem: `It is not ${NEEDED}, so it was passed over.` };
}
