import { isUtf8 } from 'node:buffer';
import { LABEL_COLUMN } from './line';

/** The header records in which people write names. */
const FREE_TEXT_LABEL =
  /(COMMENT|DESCRIPTION|MARKER (NAME|NUMBER|TYPE)|OBSERVER \/ AGENCY|REC # \/ TYPE \/ VERS|ANT # \/ TYPE|PGM \/ RUN BY \/ DATE|LICENSE OF USE|STATION INFORMATION) *$/;

/**
 * A line of UTF-8 or Latin-1 as Latin-1, so that a column is a byte. Some writers pad by bytes and others by
 * characters, so a label is put back in its column.
 */
export function narrowLine(bytes: Buffer): Buffer {
  const text = bytes
    .toString(isUtf8(bytes) ? 'utf8' : 'latin1')
    .normalize()
    .replace(/^\ufeff/, '')
    .replaceAll('\xa0', ' ')
    .replace(/[\u{100}-\u{10ffff}]/gu, '?');
  const label = FREE_TEXT_LABEL.exec(text);
  if (!label) return Buffer.from(text, 'latin1');
  return Buffer.from(text.slice(0, Math.min(label.index, LABEL_COLUMN)).padEnd(LABEL_COLUMN) + label[0], 'latin1');
}
