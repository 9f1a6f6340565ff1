import { BerneseParser } from './biases/bernese-parser';
import { SinexParser } from './biases/sinex-parser';
import type { FileLog } from './file-log';
import { IonexParser } from './ionex/ionex-parser';
import { NavigationParser } from './navigation/navigation-parser';
import { ObservationParser } from './observations/observation-parser';
import type { Parser } from './parser';
import type { FileKind } from './reading';
import { Sp3Parser } from './sp3/sp3-parser';

/** Enough to show a format's first lines. */
export const HEAD_BYTES = 1024;

interface Format {
  kind: FileKind;
  name: string;
  open(log: FileLog): Parser;
}

interface Unreadable {
  status: 'unusable' | 'stray';
  problem: string;
}

const NEEDED = 'RINEX observations, RINEX navigation, SP3 orbits, code biases or IONEX maps';

export const NOT_GNSS_WORDS = `It is not ${NEEDED}, so it was passed over.`;

/** Files that may well have been meant as input, by how they start. */
const KNOWN_UNREADABLE: [RegExp, string][] = [
  [/^\s*$/, 'It is empty. Download it again.'],
  [/^ +[1-4](\.\d+)? {8,}[A-Z][^\n]*$/, 'It ends inside its first line. Download it again.'],
  [/^\0+$/, 'It starts with NUL bytes, as an incomplete download leaves. Download it again.'],
  [
    /^\s*(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)*<(!doctype html|html|head|body)/is,
    'It is an HTML page, probably a login or error page. Log in to the archive and download the file again.',
  ],
  [
    /^(SOURCETABLE 200|HTTP\/1\.\d 200.*gnss\/sourcetable)/s,
    "It is a caster's source table, which is sent when there is no such mountpoint. Check the mountpoint and record again.",
  ],
  [/^\xfd7zXZ\0/, 'It is packed with xz, which is not read. Unpack it first.'],
  [/^\(\xb5\/\xfd/, 'It is packed with Zstandard, which is not read. Unpack it first.'],
  [/^7z\xbc\xaf/, 'It is a 7z archive, which is not read. Unpack it first.'],
  [/^Rar![^ -~]/, 'It is a RAR archive, which is not read. Unpack it first.'],
  [/^PK[^ -~]{2}PK/, 'It is one part of a split zip archive. Unpack the whole set first.'],
  [/^[^\0]{1,100}\0.*ustar/s, 'It is a tar archive that is damaged at its start. Download it again.'],
];

/** RINEX 2 has a type of navigation file for each system. */
const NAVIGATION_SYSTEMS: Record<string, string | undefined> = { N: 'G', G: 'R', E: 'E', L: 'E', J: 'J', H: 'S' };
const OTHER_RINEX_TYPES: Record<string, string | undefined> = { M: 'weather data', C: 'clocks' };

function identifyRinex(versionLine: string, compaction = ''): Format | Unreadable {
  const unusable = (problem: string): Unreadable => ({ status: 'unusable', problem });
  const version = parseFloat(versionLine.slice(0, 20));
  const [type = '', system] = [versionLine[20]?.toUpperCase(), versionLine[40]];
  const name = `RINEX ${version.toFixed(2)}${compaction}`;
  if (!versionLine.startsWith('RINEX VERS', 60) || !version)
    return unusable('Its header is broken. Download it again.');

  const fileSystem = type === 'N' && 'RECJ'.includes(system) ? system : NAVIGATION_SYSTEMS[type];
  if (type !== 'O' && !fileSystem) {
    return unusable(`It is a RINEX file of ${OTHER_RINEX_TYPES[type] ?? `type "${type}"`}. Supply ${NEEDED}.`);
  }
  if (version >= 5) return unusable(`It is ${name}, which is not read. Supply RINEX 2, 3 or 4.`);
  if (fileSystem) return { kind: 'navigation', name, open: (log) => new NavigationParser(log, fileSystem) };
  return { kind: 'observations', name, open: (log) => new ObservationParser(log) };
}

/** Tells a file's format from the start of its text, whatever its name. */
export function identify(head: Buffer): Format | Unreadable {
  const text = head.toString('latin1', 0, HEAD_BYTES);
  const [first = '', , third = ''] = text.split('\n').filter((line) => line.trim());
  if (first.includes('IONEX VERSION / TYPE')) {
    return { kind: 'ionex', name: `IONEX ${first.slice(0, 8).trim()}`, open: (log) => new IonexParser(log) };
  }
  if (first.startsWith('RINEX VERS', 60)) return identifyRinex(first);
  if (first.startsWith('CRINEX VERS', 60)) return identifyRinex(third, `, Hatanaka ${first.slice(0, 9).trim()}`);
  if (/^#[a-d][PV ]\d{4} /.test(first))
    return { kind: 'orbits', name: `SP3-${first[1]}`, open: (log) => new Sp3Parser(log) };
  if (first.startsWith('%=BIA')) return { kind: 'biases', name: 'Bias-SINEX', open: (log) => new SinexParser(log) };
  if (/^DIFFERENTIAL \(.*\) CODE BIASES/.test(third))
    return { kind: 'biases', name: 'Bernese DCB', open: (log) => new BerneseParser(log) };
  const known = KNOWN_UNREADABLE.find(([start]) => start.test(text));
  if (known) return { status: 'unusable', problem: known[1] };
  return { status: 'stray', problem: NOT_GNSS_WORDS };
}
