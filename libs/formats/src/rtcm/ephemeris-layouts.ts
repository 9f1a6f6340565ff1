import type { System } from '@ionogrid/gnss';
import type { BitReader, BitWriter } from './bits';

/** GLONASS's numbers are a sign and a magnitude. */
type Coding = 'unsigned' | 'signed' | 'magnitude';

/** A value is its integer times `scale`. */
interface Field {
  name: string;
  coding: Coding;
  bits: number;
  scale: number;
}

export type Values = Record<string, number>;

function fieldOf(coding: Coding): (name: string, bits: number, scale?: number) => Field {
  return (name, bits, scale = 1) => ({ name, coding, bits, scale });
}

const [unsigned, signed, magnitude] = [fieldOf('unsigned'), fieldOf('signed'), fieldOf('magnitude')];
const unused = (bits: number): Field => unsigned('unused', bits);
const angle = (name: string): Field => signed(name, 32, 2 ** -31 * Math.PI);
const rate = (name: string, bits: number): Field => signed(name, bits, 2 ** -43 * Math.PI);

/** Every system sends the orbit in this order. BeiDou's harmonic terms are finer. */
function orbit(toe: Field, bits = 16, stepM = 2 ** -5, stepRad = 2 ** -29): Field[] {
  return [
    ...[signed('crsM', bits, stepM), rate('deltaNRadS', 16), angle('m0Rad')],
    ...[signed('cucRad', bits, stepRad), unsigned('eccentricity', 32, 2 ** -33), signed('cusRad', bits, stepRad)],
    ...[unsigned('sqrtASqrtM', 32, 2 ** -19), toe],
    ...[signed('cicRad', bits, stepRad), angle('omega0Rad'), signed('cisRad', bits, stepRad)],
    ...[angle('i0Rad'), signed('crcM', bits, stepM), angle('omegaRad'), rate('omegaDotRadS', 24)],
  ];
}

const I_DOT = rate('iDotRadS', 14);
const GPS_CLOCK = [
  unsigned('tocS', 16, 16),
  unused(8),
  signed('clockDriftSS', 16, 2 ** -43),
  signed('clockS', 22, 2 ** -31),
];
const GPS_ORBIT = orbit(unsigned('toeS', 16, 16));
const GPS_DELAY = signed('groupDelayS', 8, 2 ** -31);
const GALILEO = [
  ...[unsigned('prn', 6), unsigned('week', 12), unsigned('issue', 10), unused(8), I_DOT],
  ...[unsigned('tocS', 14, 60), unused(6), signed('clockDriftSS', 21, 2 ** -46), signed('clockS', 31, 2 ** -34)],
  ...[...orbit(unsigned('toeS', 14, 60)), signed('groupDelayS', 10, 2 ** -32)],
];

export interface KeplerLayout {
  system: System;
  /** The GPS week in which the system's week 0 starts, and the count at which its week field rolls over. */
  firstWeek: number;
  weeks: number;
  fields: Field[];
}

/** By message type (RTCM 10403.3, section 3.5). */
export const KEPLER_LAYOUTS: Record<number, KeplerLayout | undefined> = {
  1019: {
    ...{ system: 'G', firstWeek: 0, weeks: 1024 },
    fields: [
      ...[unsigned('prn', 6), unsigned('week', 10), unused(6), I_DOT, unsigned('issue', 8), ...GPS_CLOCK],
      ...[unsigned('issue', 10), ...GPS_ORBIT, GPS_DELAY, unsigned('health', 6), unused(2)],
    ],
  },
  1042: {
    ...{ system: 'C', firstWeek: 1356, weeks: 8192 },
    fields: [
      ...[unsigned('prn', 6), unsigned('week', 13), unused(4), I_DOT, unsigned('issue', 5), unsigned('tocS', 17, 8)],
      ...[unused(11), signed('clockDriftSS', 22, 2 ** -50), signed('clockS', 24, 2 ** -33), unused(5)],
      ...orbit(unsigned('toeS', 17, 8), 18, 2 ** -6, 2 ** -31),
      ...[signed('groupDelayS', 10, 1e-10), signed('secondGroupDelayS', 10, 1e-10), unsigned('health', 1)],
    ],
  },
  1044: {
    ...{ system: 'J', firstWeek: 0, weeks: 1024 },
    // The last health bit speaks only of L6, or of which L1 code is sent.
    fields: [
      ...[unsigned('prn', 4), ...GPS_CLOCK, unsigned('issue', 8), ...GPS_ORBIT, I_DOT, unused(2)],
      ...[
        unsigned('week', 10),
        unused(4),
        unsigned('health', 5),
        unused(1),
        GPS_DELAY,
        unsigned('issue', 10),
        unused(1),
      ],
    ],
  },
  1045: { system: 'E', firstWeek: 1024, weeks: 4096, fields: [...GALILEO, unsigned('health', 3), unused(7)] },
  1046: {
    ...{ system: 'E', firstWeek: 1024, weeks: 4096 },
    fields: [...GALILEO, signed('secondGroupDelayS', 10, 2 ** -32), unsigned('health', 6), unused(2)],
  },
};

export const GLONASS_TYPE = 1020;
export const AXES = ['x', 'y', 'z'];

export const GLONASS_FIELDS: Field[] = [
  ...[unsigned('prn', 6), unsigned('channelField', 5), unused(4), unsigned('frameHour', 5), unsigned('frameMinute', 6)],
  ...[unused(1), unsigned('health', 1), unused(1), unsigned('tbS', 7, 900)],
  ...AXES.flatMap((axis) => [
    magnitude(`${axis}MS`, 24, 2 ** -20 * 1000),
    magnitude(`${axis}M`, 27, 2 ** -11 * 1000),
    magnitude(`${axis}MS2`, 5, 2 ** -30 * 1000),
  ]),
  ...[unused(15), magnitude('tauS', 22, 2 ** -30), unused(107)],
];

export function readFields(reader: BitReader, fields: Field[]): Values {
  const integer = ({ coding, bits }: Field): number =>
    coding === 'magnitude' ? (reader.unsigned(1) ? -1 : 1) * reader.unsigned(bits - 1) : reader[coding](bits);
  return Object.fromEntries(fields.map((field) => [field.name, integer(field) * field.scale]));
}

/** A value that is not given is written as zero. */
export function writeFields(writer: BitWriter, fields: Field[], values: Partial<Values>): BitWriter {
  for (const { name, coding, bits, scale } of fields) {
    const value = (values[name] ?? 0) / scale;
    if (coding === 'magnitude') writer.put(1, Number(value < 0)).put(bits - 1, Math.abs(value));
    else writer.put(bits, value);
  }
  return writer;
}
