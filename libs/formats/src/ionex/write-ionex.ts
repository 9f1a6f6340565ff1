import { calendarOf, type IonexLayout } from '@ionogrid/gnss';
import { angle, type Axes, axesOf, axisText, layoutWarning } from './axes';
import type { Ionex, IonexMap } from './ionex';
import { MONTHS, NO_VALUE, VALUE_WIDTH, VALUES_PER_LINE } from './ionex-header';

const EXPONENT = -1;
const BASE_RADIUS_KM = 6371;
const BIASES = 'DIFFERENTIAL CODE BIASES';

/** All of a file but its maps' values. */
export type IonexHead = Omit<Ionex, 'maps'> & { maps: Pick<IonexMap, 'utcS'>[] };

function ascii(text: string): string {
  return text
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/\s/g, ' ')
    .replace(/[\p{Pd}−]/gu, '-')
    .replace(/[^ -~]/gu, '?');
}

const text = (value: string, width: number): string => ascii(value).slice(0, width).padEnd(width);
const integer = (value: number, width = 6): string => String(Math.round(value)).padStart(width);
const record = (content: string, label: string): string => text(content, 60) + label.padEnd(20);

/** Fortran's Fw.d, held to the largest value that fits. */
function fixed(value: number, width: number, decimals: number): string {
  const largest = (digits: number): number => 10 ** digits - 10 ** -decimals;
  const held = Math.max(-largest(width - decimals - 2), Math.min(value, largest(width - decimals - 1)));
  return held.toFixed(decimals).padStart(width);
}

/** Wraps at blanks, so that long text is not lost. */
function paragraphs(texts: string[], label: string): string[] {
  const wrap = (whole: string): string[] => whole.match(/\S.{0,59}(?= |$)|\S{60}/g) ?? [''];
  return texts.flatMap((whole) => wrap(ascii(whole))).map((line) => record(line, label));
}

function epoch(utcS: number): string {
  const { year, month, day, hour, minute, second } = calendarOf(Math.round(utcS));
  return [year, month, day, hour, minute, second].map((field) => integer(field)).join('');
}

function creationDate(utcS: number): string {
  const { year, month, day, hour, minute } = calendarOf(utcS);
  const [dd, yy, hh, mm] = [day, year % 100, hour, minute].map((field) => String(field).padStart(2, '0'));
  return `${dd}-${MONTHS[month - 1]}-${yy} ${hh}:${mm}`;
}

function intervalS(maps: IonexHead['maps']): number {
  const steps = new Set(maps.slice(1).map((map, before) => map.utcS - maps[before].utcS));
  const [stepS] = steps;
  return steps.size === 1 && stepS < 1e6 ? stepS : 0;
}

function biasLines({ satelliteBiases, stationBiases }: IonexHead): string[] {
  const lines = [
    ...satelliteBiases.map((bias) => ({ ...bias, id: text(bias.satellite, 3), label: 'PRN' })),
    ...stationBiases.map((bias) => ({
      ...bias,
      // A long id goes where the DOMES number would.
      id: `${bias.system}  ${text(bias.station, 4)} ${text(bias.station.length > 4 ? bias.station : '', 9).padEnd(15)}`,
      label: 'STATION',
    })),
  ]
    .filter(({ biasNs }) => Number.isFinite(biasNs))
    .map(({ id, label, biasNs, rmsNs }) =>
      record(`   ${id}${fixed(biasNs, 10, 3)}${fixed(rmsNs || 0, 10, 3)}`, `${label} / BIAS / RMS`),
    );
  return lines.length ? [record(BIASES, 'START OF AUX DATA'), ...lines, record(BIASES, 'END OF AUX DATA')] : [];
}

function headerLines(ionex: IonexHead, { latitudes, longitudes }: Axes, layout: IonexLayout): string[] {
  const warning = layoutWarning(ionex.grid, layout)?.replace('°', ' deg');
  const { maps, createdUtcS, stationCount, satelliteCount } = ionex;
  const created = createdUtcS === undefined ? '' : creationDate(createdUtcS);
  return [
    record(
      `${fixed(1, 8, 1).padEnd(20)}${text('IONOSPHERE MAPS', 20)}${text(ionex.system, 3)}`,
      'IONEX VERSION / TYPE',
    ),
    record(text(ionex.program, 20) + text(ionex.agency, 20) + created, 'PGM / RUN BY / DATE'),
    ...paragraphs(ionex.descriptions, 'DESCRIPTION'),
    ...paragraphs([...ionex.comments, ...(warning ? [`WARNING: ${warning}`] : [])], 'COMMENT'),
    record(epoch(maps[0].utcS), 'EPOCH OF FIRST MAP'),
    record(epoch(maps[maps.length - 1].utcS), 'EPOCH OF LAST MAP'),
    record(integer(intervalS(maps)), 'INTERVAL'),
    record(integer(maps.length), '# OF MAPS IN FILE'),
    // Orekit maps VTEC to the slant only if this says NONE, as CODE's files do.
    record(`  ${layout === 'igs' ? 'NONE' : ionex.mappingFunction}`, 'MAPPING FUNCTION'),
    record(fixed(ionex.elevationCutoffDeg, 8, 1), 'ELEVATION CUTOFF'),
    record(ionex.observables, 'OBSERVABLES USED'),
    ...(stationCount === undefined ? [] : [record(integer(stationCount), '# OF STATIONS')]),
    ...(satelliteCount === undefined ? [] : [record(integer(satelliteCount), '# OF SATELLITES')]),
    record(fixed(BASE_RADIUS_KM, 8, 1), 'BASE RADIUS'),
    record(integer(2), 'MAP DIMENSION'),
    record(`  ${fixed(ionex.shellHeightKm, 6, 1).repeat(2)}${fixed(0, 6, 1)}`, 'HGT1 / HGT2 / DHGT'),
    record(`  ${axisText(latitudes, layout)}`, 'LAT1 / LAT2 / DLAT'),
    record(`  ${axisText(longitudes, layout)}`, 'LON1 / LON2 / DLON'),
    record(integer(EXPONENT), 'EXPONENT'),
    ...biasLines(ionex),
    record('', 'END OF HEADER'),
  ];
}

function valueField(tecu: number): string {
  if (!Number.isFinite(tecu)) return integer(NO_VALUE, VALUE_WIDTH);
  const value = Math.max(-9999, Math.min(Math.round(tecu * 10 ** -EXPONENT), 99_999));
  return integer(value === NO_VALUE ? value - 1 : value, VALUE_WIDTH);
}

/** IONEX 1.0 (Schaer, Gurtner and Feltens, 1998), in units of 0.1 TECU: the header, all TEC maps, all RMS maps, and the end. */
export class IonexWriter {
  private readonly axes: Axes;

  constructor(
    private readonly head: IonexHead,
    private readonly layout: IonexLayout = 'rtklib',
  ) {
    if (!head.maps.length) throw new RangeError('An IONEX file needs at least one map.');
    this.axes = axesOf(head.grid, layout);
  }

  header(): string {
    return `${headerLines(this.head, this.axes, this.layout).join('\n')}\n`;
  }

  map(layer: 'TEC' | 'RMS', index: number, values: ArrayLike<number | null> = []): string {
    const { grid, maps, shellHeightKm } = this.head;
    const {
      latitudes: [firstDeg, , stepDeg],
      longitudes,
      columns,
    } = this.axes;
    const rowTail = longitudes.map(angle).join('') + fixed(shellHeightKm, 6, 1);
    const lines = [
      record(integer(index + 1), `START OF ${layer} MAP`),
      record(epoch(maps[index].utcS), 'EPOCH OF CURRENT MAP'),
    ];
    for (let row = 0; row < grid.rows; row++) {
      lines.push(record(`  ${angle(firstDeg + row * stepDeg)}${rowTail}`, 'LAT/LON1/LON2/DLON/H'));
      const first = (stepDeg < 0 ? grid.rows - 1 - row : row) * grid.columns;
      const fields = columns.map((column) => valueField((column < 0 ? NaN : values[first + column]) ?? NaN));
      for (let at = 0; at < fields.length; at += VALUES_PER_LINE)
        lines.push(fields.slice(at, at + VALUES_PER_LINE).join(''));
    }
    return `${lines.join('\n')}\n${record(integer(index + 1), `END OF ${layer} MAP`)}\n`;
  }

  end(): string {
    return `${record('', 'END OF FILE')}\n`;
  }
}

export function writeIonex(ionex: Ionex, layout?: IonexLayout): string {
  const [writer, { maps }] = [new IonexWriter(ionex, layout), ionex];
  const rmsMaps = maps.some((map) => map.rmsTecu)
    ? maps.map((map, index) => writer.map('RMS', index, map.rmsTecu))
    : [];
  return [
    writer.header(),
    ...maps.map((map, index) => writer.map('TEC', index, map.vtecTecu)),
    ...rmsMaps,
    writer.end(),
  ].join('');
}
