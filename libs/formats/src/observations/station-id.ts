import { basename } from 'node:path';

const SHORT_NAME = /^(\w{4})\d{3}[a-x\d](\d\d)?\.\d\d[od](\.|$)/i;
const LONG_NAME = /^(\w{4})\d\d[a-z]{3}_[rsu]_\d{11}_/i;

/** From a standard RINEX name, as `delf0010.21d.gz` or `BRUX00BEL_R_20203030000_01D_30S_MO.crx`. */
export function stationOfFileName(path: string): string | undefined {
  const name = basename(path);
  return (SHORT_NAME.exec(name) ?? LONG_NAME.exec(name))?.[1].toUpperCase();
}

/** The first four letters or digits, filled up with `_`. */
export function stationOfText(text: string): string | undefined {
  const id = text.replace(/[^a-z\d]/gi, '').slice(0, 4);
  return id ? id.toUpperCase().padEnd(4, '_') : undefined;
}
