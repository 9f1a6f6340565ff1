import { record, secondsOf } from './reading';

export const START_GPS_S = secondsOf('2022-03-04T05:00:00');

/** A value, a value with its loss-of-lock indicator, or a blank. */
export type Field = number | [number, number] | null;
export const GOOD: Field[] = [21e6, 110e6, 21e6 + 5, 86e6];
export const SLIPPED: Field[] = [21e6, 110e6, 21e6 + 5, [86e6, 1]];

export function fields(values: Field[]): string {
  const field = (value: Field): string =>
    Array.isArray(value)
      ? `${value[0].toFixed(3).padStart(14)}${value[1]} `
      : `${(value?.toFixed(3) ?? '').padStart(14)}  `;
  return values.map(field).join('').trimEnd();
}

export function types3(system: string, types: string): string {
  return record(`${system}${String(types.split(' ').length).padStart(5)} ${types}`, 'SYS / # / OBS TYPES');
}

function header(version: string, records: string[]): string[] {
  return [
    record(`     ${version}           OBSERVATION DATA    M`, 'RINEX VERSION / TYPE'),
    record('Hill-7 top', 'MARKER NAME'),
    record('42                  ACME ONE            1.0', 'REC # / TYPE / VERS'),
    record('  6378137.0000        0.0000        0.0000', 'APPROX POSITION XYZ'),
    ...records,
    record('', 'END OF HEADER'),
  ];
}

export const header3 = (records = [types3('G', 'C1C L1C C2W L2W')], version = '3.04') => header(version, records);
export const header2 = (records = [record('     4    C1    L1    P2    L2', '# / TYPES OF OBSERV')]) =>
  header('2.11', records);

function tail(sinceStartS: number, flag: number, count: number): string {
  const clock = [4, 5 + Math.floor(sinceStartS / 3600), Math.floor(sinceStartS / 60) % 60];
  const second = (sinceStartS % 60).toFixed(7).padStart(11);
  return `  3${clock.map((part) => String(part).padStart(3)).join('')}${second}  ${flag}${String(count).padStart(3)}`;
}

export function epoch3(sinceStartS: number, rows: Record<string, Field[]>, flag = 0): string[] {
  const lines = Object.entries(rows).map(([satellite, values]) => satellite + fields(values));
  return [`> 2022${tail(sinceStartS, flag, lines.length)}`, ...lines];
}

/** `count` epochs of two satellites, with values that differ so that they do not pack to nothing. */
export function epochs3(count: number): string[] {
  const values = (tick: number): Field[] => GOOD.map((value) => Number(value) + ((tick * 7919) % 10_007) + 0.125);
  return Array.from({ length: count }, (_, tick) => epoch3(30 * tick, { G01: values(tick), G02: GOOD })).flat();
}

export function epoch2(sinceStartS: number, rows: Record<string, Field[]>, flag = 0): string[] {
  const satellites = Object.keys(rows);
  const [list, ...moreLists] = satellites.join('').match(/.{1,36}/g) ?? [''];
  const lines = Object.values(rows).flatMap((values) =>
    Array.from({ length: Math.ceil(values.length / 5) }, (_, line) => fields(values.slice(5 * line, 5 * line + 5))),
  );
  return [
    ` 22${tail(sinceStartS, flag, satellites.length)}${list}`,
    ...moreLists.map((more) => ' '.repeat(32) + more),
    ...lines,
  ];
}
