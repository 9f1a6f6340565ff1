import {
  calendarOf,
  type Ecef,
  MINUTE_S,
  multiplesBetween,
  type Satellite,
  type SignalPair,
  type System,
} from '@ionogrid/gnss';
import {
  columnsOf20,
  fixed,
  headerLine,
  headerStart,
  recordMinute,
  type RinexOrigin,
  type RinexVersion,
  systemLetter,
} from './rinex-fields';

/** One satellite at one epoch, on its system's pair of signals. */
export interface DualFrequencySample {
  satellite: Satellite;
  code1M: number;
  code2M: number;
  phase1Cycles: number;
  phase2Cycles: number;
  /** The receiver reports a loss of lock since its last sample of this satellite. */
  lockLost: boolean;
}

export interface ObservationEpoch<Sample = DualFrequencySample> {
  /** As read on the receiver's clock. */
  gpsS: number;
  samples: Sample[];
}

interface ObservationFileHeader extends RinexOrigin {
  station: string;
  receiverType: string;
  positionM: Ecef;
  /** A pair, or all of the observation types. RINEX 2 cannot name signals, and calls every pair P1 and P2. */
  signals: Partial<Record<System, SignalPair | string[]>>;
  glonassChannels?: [satellite: Satellite, channel: number][];
  /** Between GLONASS's codes and phases. Zero by default, and NaN if it is unknown. */
  glonassBiasM?: number;
  intervalS?: number;
  firstGpsS: number;
}

const SATELLITES_PER_RINEX_2_LINE = 12;
const CHANNELS_PER_LINE = 8;
const TYPES_PER_LINE = 13;

function typeLines({ version, signals }: ObservationFileHeader): string[] {
  if (version === 2) {
    return [
      headerLine('     1     1', 'WAVELENGTH FACT L1/2'),
      headerLine('     4    P1    L1    P2    L2', '# / TYPES OF OBSERV'),
    ];
  }
  const systems = Object.entries(signals).map(([system, own]) => ({
    system,
    types: Array.isArray(own) ? own : own.split('-').flatMap((code) => [code, `L${code.slice(1)}`]),
  }));
  return [
    ...systems.flatMap(({ system, types }) =>
      multiplesBetween(0, types.length - 1, TYPES_PER_LINE).map((first) => {
        const start = first ? ' '.repeat(6) : system + fixed(types.length, 5);
        return headerLine([start, ...types.slice(first, first + TYPES_PER_LINE)].join(' '), 'SYS / # / OBS TYPES');
      }),
    ),
    ...systems.flatMap(({ system, types }) =>
      types
        .filter((type) => type[0] === 'L')
        .map((type) => headerLine(`${system} ${type}  0.00000`, 'SYS / PHASE SHIFT')),
    ),
  ];
}

function glonassLines({ glonassChannels = [], glonassBiasM = 0 }: ObservationFileHeader): string[] {
  if (!glonassChannels.length) return [];
  const entries = glonassChannels.map(([satellite, channel]) => ` ${satellite}${fixed(channel, 3)}`);
  const slots = multiplesBetween(0, entries.length - 1, CHANNELS_PER_LINE).map((first) => {
    const count = first ? '   ' : fixed(entries.length, 3);
    return headerLine(count + entries.slice(first, first + CHANNELS_PER_LINE).join(''), 'GLONASS SLOT / FRQ #');
  });
  const biases = ['C1C', 'C1P', 'C2C', 'C2P'].map(
    (code) => ` ${code} ${Number.isNaN(glonassBiasM) ? ' '.repeat(8) : fixed(glonassBiasM, 8, 3)}`,
  );
  return [...slots, headerLine(biases.join(''), 'GLONASS COD/PHS/BIS')];
}

/** RINEX 3.04, table A2, and RINEX 2.11, table A1. */
export function writeObservationHeader(header: ObservationFileHeader): string {
  const systems = Object.keys(header.signals) as System[];
  const { year, month, day, hour, minute, second } = calendarOf(Math.floor(header.firstGpsS));
  const firstMinute = [year, month, day, hour, minute].map((part) => fixed(part, 6)).join('');
  const metres = (vectorM: Ecef): string => vectorM.map((valueM) => fixed(valueM, 14, 4)).join('');
  return [
    headerStart(header, 'OBSERVATION DATA', systemLetter(systems)),
    headerLine(header.station, 'MARKER NAME'),
    headerLine('', 'OBSERVER / AGENCY'),
    headerLine(columnsOf20('', header.receiverType), 'REC # / TYPE / VERS'),
    headerLine('', 'ANT # / TYPE'),
    headerLine(metres(header.positionM), 'APPROX POSITION XYZ'),
    headerLine(metres([0, 0, 0]), 'ANTENNA: DELTA H/E/N'),
    ...typeLines(header),
    header.intervalS ? headerLine(fixed(header.intervalS, 10, 3), 'INTERVAL') : '',
    headerLine(`${firstMinute}${fixed(second + (header.firstGpsS % 1), 13, 7)}     GPS`, 'TIME OF FIRST OBS'),
    ...glonassLines(header),
    headerLine('', 'END OF HEADER'),
  ].join('');
}

/** Each value is F14.3, then its loss-of-lock flag and a blank signal strength. */
function valuesLine(sample: DualFrequencySample): string {
  const first = `${fixed(sample.code1M, 14, 3)}  ${fixed(sample.phase1Cycles, 14, 3)}`;
  const second = `${fixed(sample.code2M, 14, 3)}  ${fixed(sample.phase2Cycles, 14, 3)}`;
  return sample.lockLost ? `${first}1 ${second}1\n` : `${first}  ${second}\n`;
}

export function writeObservationEpoch({ gpsS, samples }: ObservationEpoch, version: RinexVersion): string {
  const start = `${recordMinute(gpsS, version)}${fixed(gpsS % MINUTE_S, 11, 7)}  0${fixed(samples.length, 3)}`;
  if (version === 3) return `> ${start}\n${samples.map((sample) => sample.satellite + valuesLine(sample)).join('')}`;
  const satellites = samples.map(({ satellite }, index) =>
    index && index % SATELLITES_PER_RINEX_2_LINE === 0 ? `\n${' '.repeat(32)}${satellite}` : satellite,
  );
  return ` ${start}${satellites.join('')}\n${samples.map(valuesLine).join('')}`;
}
