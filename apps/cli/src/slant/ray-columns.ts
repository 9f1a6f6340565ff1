import { printable, UserError } from '@ionogrid/common';
import { cellText, type TableRow } from '@ionogrid/formats';
import { GPS_L1_HZ, parseTime, plainDegrees, plainNumber, RAD_PER_DEG } from '@ionogrid/gnss';
import { groundRay, RECEIVER_HEIGHTS_M, type SlantRay } from '@ionogrid/ionosphere';

export interface AskedRay extends SlantRay {
  frequencyHz: number;
}

interface Column {
  /** Of its name, in lower case with nothing but the letters. */
  spelling: RegExp;
  /** Gives the value, and the cell as it is written back. Undefined if the text is no such value. */
  read(text: string): [value: number, cell: string] | undefined;
  remedy: string;
}

function within(least: number, most: number, plain: string | undefined): [number, string] | undefined {
  return plain !== undefined && Number(plain) >= least && Number(plain) <= most ? [Number(plain), plain] : undefined;
}

function angle(names: string, least: number, most: number, hemispheres?: string): Column {
  return {
    spelling: new RegExp(`^(${names})(deg|degrees)?$`),
    read: (text) => within(least, most, plainDegrees(text, hemispheres)),
    remedy: `Give degrees from ${least} to ${most}.`,
  };
}

/** Any spelling but ISO 8601's is written back in that, to show how it was understood. */
function readTime(text: string): [number, string] | undefined {
  const utcS = parseTime(text.replace(/^'/, ''));
  if (utcS === undefined) return undefined;
  const isIso = /^\d{4}-\d\d-\d\d[T ][\d:.]+(Z|[+-][\d:]+)?$/.test(text);
  return [utcS, isIso ? text : new Date(Math.round(utcS * 1000)).toISOString().replace('.000', '')];
}

const COLUMNS = {
  time: {
    spelling: /^(time|timestamp|datetime)(utc)?$/,
    read: readTime,
    remedy:
      'Give UTC with the year first, as 2003-01-26T05:00:00Z. In a spreadsheet, use the format yyyy-mm-dd hh:mm:ss.',
  },
  latitude: angle('latitude|lat', -90, 90, 'NS'),
  longitude: angle('longitude|long|lon|lng', -180, 360, 'EW'),
  azimuth: angle('azimuth|az', -180, 360),
  elevation: angle('elevation|elev|el', 0, 90),
  frequency: {
    spelling: /^(frequency|freq)(hz)?$/,
    read: (text) => (text ? within(1e7, 1e12, plainNumber(text)) : [GPS_L1_HZ, '']),
    remedy: 'Give hertz, as 1575420000, or nothing for GPS L1.',
  },
  height: {
    spelling: /^height(m)?$/,
    read: (text) => (text ? within(RECEIVER_HEIGHTS_M.least, RECEIVER_HEIGHTS_M.most, plainNumber(text)) : [0, '']),
    remedy: `Give the receiver's, in metres from ${RECEIVER_HEIGHTS_M.least} to ${RECEIVER_HEIGHTS_M.most}, or rename the column.`,
  },
} satisfies Record<string, Column>;

type Name = keyof typeof COLUMNS;
const NAMES = Object.keys(COLUMNS) as Name[];
export const NEEDED_NAMES = NAMES.filter((name) => name !== 'frequency' && name !== 'height');

function lettersOf(title: string): string {
  return title
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^a-z\d]/g, '');
}

function nameOf(title: string): Name | undefined {
  return NAMES.find((name) => COLUMNS[name].spelling.test(lettersOf(title)));
}

/** A line with most of the column names counts as the header, so that the error can name the missing one. */
export function isRayHeader(titles: string[]): boolean {
  return titles.filter(nameOf).length > NEEDED_NAMES.length / 2;
}

/** Finds the ray's columns in a header, and reads rays from the rows below it. */
export class RayColumns {
  /** For each of the header's cells, the column that it is, if it is one of a ray's. */
  readonly names: (Name | undefined)[];

  constructor(file: string, { line, cells }: TableRow) {
    const titles = cells.slice(0, cells.findLastIndex(cellText) + 1).map(cellText);
    this.names = titles.map(nameOf);
    const refuse = (fault: string): never => {
      throw new UserError(printable(`${file}, line ${line}: ${fault}`));
    };
    const missing = NEEDED_NAMES.filter((name) => !this.names.includes(name));
    if (missing.length)
      refuse(`the header has no ${missing.join(' or ')} column. It has: ${titles.join(', ')}. Add or rename one.`);
    const twice = NAMES.find((name) => this.names.indexOf(name) !== this.names.lastIndexOf(name));
    if (twice) refuse(`two columns give the ${twice}. Rename one.`);
    // If this column were ignored, every delay would silently be for L1.
    const inOtherUnits =
      !this.names.includes('frequency') && titles.find((title) => /^freq|[kmg]hz$/.test(lettersOf(title)));
    if (inOtherUnits)
      refuse(`"${inOtherUnits}" looks like a frequency. Name it "frequency" and give hertz, or name it otherwise.`);
  }

  /** Gives the ray and respells its cells in place; or says what is wrong with the row, and the remedy. */
  read(cells: string[]): AskedRay | string {
    const { length } = this.names;
    if (cells.slice(length).some(cellText))
      return `the row has ${cells.length} cells, and the header ${length}. Quote any cell that holds a comma.`;
    const values: Partial<Record<Name, number>> = {};
    const respelt = [...cells];
    for (const [place, name] of this.names.entries()) {
      if (!name) continue;
      const text = cellText(cells[place] ?? '');
      const read = COLUMNS[name].read(text);
      if (!read)
        return `${text ? `"${printable(text.slice(0, 40))}" is no ${name}` : `the ${name} is empty`}. ${COLUMNS[name].remedy}`;
      [values[name], respelt[place]] = read;
    }
    Object.assign(cells, respelt);
    const { time, latitude, longitude, azimuth, elevation, frequency = GPS_L1_HZ } = values as Record<Name, number>;
    const ray = {
      utcS: time,
      latDeg: latitude,
      lonDeg: longitude,
      azimuthRad: azimuth * RAD_PER_DEG,
      elevationRad: elevation * RAD_PER_DEG,
      frequencyHz: frequency,
    };
    return groundRay(ray, values.height ?? 0);
  }
}
