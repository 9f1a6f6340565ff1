import { record } from './reading';

const number = (value: number | null): string =>
  (
    value
      ?.toExponential(12)
      .replace(/e(.)(\d)$/, 'e$10$2')
      .replace('e', 'D') ?? ''
  ).padStart(19);

export function navigationHeader(version: string, type: string): string[] {
  return [record(`     ${version}           ${type}`, 'RINEX VERSION / TYPE'), record('', 'END OF HEADER')];
}

/** `start` is the satellite and its epoch. */
export function broadcast(start: string, [clock, ...lines]: (number | null)[][]): string[] {
  const indent = ' '.repeat(start.length - 19);
  return [start + clock.map(number).join(''), ...lines.map((line) => indent + line.map(number).join(''))];
}

export function kepler({ toeS = 450_000, sqrtA = 5153.5, health = 0 } = {}): (number | null)[][] {
  return [
    [1.5e-3, -2e-12, null],
    [null, 11, 4e-9, 1.1],
    [1e-6, 0.01, 2e-6, sqrtA],
    [toeS, 3e-8, 1.2, 4e-8],
    [0.96, 222, 1.3, -8e-9],
    [1e-10, null, 151, 7],
    [null, health, 5e-9, 6e-9],
    [1],
  ];
}

export const GLONASS = [
  [-6e-5, 0, 0],
  [15_000, 1, 1e-9, 0],
  [-20_000, 2, 0, -4],
  [5000, -2.5, 0, 0],
];

export function sp3Header(version: string, epochs: number, timeSystem: string): string[] {
  return [
    `#${version}P2022  3  4  5  0  0.00000000${String(epochs).padStart(8)} ORBIT IGS14 FIT TEST`,
    '+  114   G01G02',
    `%c M  cc ${timeSystem} ccc cccc`,
    '%c cc cc ccc ccc cccc',
    '/* a comment',
  ];
}

export const sp3Epoch = (minute: number): string => `*  2022  3  4  5 ${String(minute).padStart(2)}  0.00000000`;
export const sp3Row = (id: string, ...values: number[]): string =>
  `P${id}${values.map((value) => value.toFixed(6).padStart(14)).join('')}`;
