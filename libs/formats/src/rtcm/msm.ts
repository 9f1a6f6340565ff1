import { SYSTEMS, type System } from '@ionogrid/gnss';
import { Damage } from '../errors';
import type { BitReader } from './bits';
import { COARSE_LOCK_TIMES, FINE_LOCK_TIMES } from './lock-time';
import { channelOf, LIGHT_MS_M, type Cell, type ObservationMessage } from './observation-message';

/** A message's type is this plus its level, 1 to 7. */
export const MSM_BASE_TYPES: Record<System, number> = { G: 1070, R: 1080, E: 1090, J: 1110, C: 1120 };

function signalIds(list: string): Map<number, string> {
  return new Map(list.split(' ').map((entry) => [parseInt(entry), entry.slice(-2)]));
}

/** RTCM 10403.3, tables 3.5-91 to 3.5-108. QZSS's L1C/B is met as both 3 and 5. */
export const MSM_SIGNALS: Record<System, ReadonlyMap<number, string>> = {
  G: signalIds('2:1C 3:1P 4:1W 8:2C 9:2P 10:2W 15:2S 16:2L 17:2X 22:5I 23:5Q 24:5X 30:1S 31:1L 32:1X'),
  R: signalIds('2:1C 3:1P 8:2C 9:2P'),
  E: signalIds(
    '2:1C 3:1A 4:1B 5:1X 6:1Z 8:6C 9:6A 10:6B 11:6X 12:6Z 14:7I 15:7Q 16:7X 18:8I 19:8Q 20:8X 22:5I 23:5Q 24:5X',
  ),
  J: signalIds('2:1C 3:1E 5:1E 9:6S 10:6L 11:6X 15:2S 16:2L 17:2X 22:5I 23:5Q 24:5X 30:1S 31:1L 32:1X'),
  C: signalIds('2:2I 3:2Q 4:2X 8:6I 9:6Q 10:6X 14:7I 15:7Q 16:7X 22:5D 23:5P 24:5X 25:7D 30:1D 31:1P 32:1X'),
};

export const MOST_CELLS = 64;
export const ROUGH_STEP_MS = 2 ** -10;
/** The whole range of the fine phase field. */
export const MSM_PHASE_SPAN_M = 2 ** -7 * LIGHT_MS_M;

/** The fields of MSM4 and MSM5, and those of MSM6 and MSM7. */
export const COARSE = {
  codeBits: 15,
  codeMs: 2 ** -24,
  phaseBits: 22,
  phaseMs: 2 ** -29,
  lockBits: 4,
  strengthBits: 6,
  strengthDb: 1,
};
export const FINE = {
  codeBits: 20,
  codeMs: 2 ** -29,
  phaseBits: 24,
  phaseMs: 2 ** -31,
  lockBits: 10,
  strengthBits: 10,
  strengthDb: 1 / 16,
};
const RATE_STEP_M_S = 1e-4;

const NO_RANGE = 255;
const NO_WEEKDAY = 7;

/** Undefined unless the type is MSM4 to MSM7 of one of our systems. The lower levels lack whole milliseconds. */
export function msmSystemOf(type: number): System | undefined {
  return SYSTEMS.find((system) => type >= MSM_BASE_TYPES[system] + 4 && type <= MSM_BASE_TYPES[system] + 7);
}

/** The system of a message of observations that lacks what TEC needs: MSM1 to MSM3, 1001 to 1003, or 1009 to 1011. */
export function compactSystemOf(type: number): System | undefined {
  if (type >= 1001 && type <= 1003) return 'G';
  if (type >= 1009 && type <= 1011) return 'R';
  return SYSTEMS.find((system) => type > MSM_BASE_TYPES[system] && type < MSM_BASE_TYPES[system] + 4);
}

interface MsmHeader extends Pick<ObservationMessage, 'stationNumber' | 'timeMs' | 'weekday' | 'isLast'> {
  prns: number[];
  /** For each cell, its satellite's index in `prns`, and its signal if that is known. */
  places: { satellite: number; signal?: string }[];
}

/** RTCM 10403.3, table 3.5-78. `bits` stands after the type. */
export function readMsmHeader(bits: BitReader, system: System): MsmHeader {
  const stationNumber = bits.unsigned(12);
  const day = system === 'R' ? bits.unsigned(3) : NO_WEEKDAY;
  const timeMs = bits.unsigned(system === 'R' ? 27 : 30);
  const isLast = !bits.unsigned(1);
  bits.skip(18);
  const [prns, ids] = [bits.mask(64), bits.mask(32)];
  if (prns.length * ids.length > MOST_CELLS) throw new Damage('a message has too many cells');
  const places = bits.mask(prns.length * ids.length).map((place) => ({
    satellite: Math.floor((place - 1) / ids.length),
    signal: MSM_SIGNALS[system].get(ids[(place - 1) % ids.length]),
  }));
  return { stationNumber, timeMs, weekday: day === NO_WEEKDAY ? undefined : day, isLast, prns, places };
}

/** `bits` stands after the type. */
export function decodeMsm(bits: BitReader, type: number, system: System): ObservationMessage {
  const level = type - MSM_BASE_TYPES[system];
  const [fields, lockTimes] = level < 6 ? [COARSE, COARSE_LOCK_TIMES] : [FINE, FINE_LOCK_TIMES];
  const hasRates = level % 2 === 1;
  const { stationNumber, timeMs, weekday, isLast, prns, places } = readMsmHeader(bits, system);

  const wholeMs = prns.map(() => bits.unsigned(8));
  const extras = hasRates ? prns.map(() => bits.unsigned(4)) : [];
  const roughMs = wholeMs.map((ms) => (ms === NO_RANGE ? NaN : ms) + bits.unsigned(10) * ROUGH_STEP_MS);
  const roughRatesMS = hasRates ? prns.map(() => bits.observable(14)) : [];
  const codesMs = places.map(() => bits.observable(fields.codeBits) * fields.codeMs);
  const phasesMs = places.map(() => bits.observable(fields.phaseBits) * fields.phaseMs);
  const locks = places.map(() => lockTimes[Math.min(bits.unsigned(fields.lockBits), lockTimes.length - 1)]);
  const halfCycles = places.map(() => bits.unsigned(1) === 1);
  const strengthsDbHz = places.map(() => bits.unsigned(fields.strengthBits) * fields.strengthDb);
  const fineRatesMS = hasRates ? places.map(() => bits.observable(15) * RATE_STEP_M_S) : [];

  const cells: Cell[] = [];
  places.forEach(({ satellite, signal }, index) => {
    if (!signal) return;
    cells.push({
      prn: prns[satellite],
      signal,
      channel: system === 'R' && hasRates ? channelOf(extras[satellite]) : undefined,
      codeM: (roughMs[satellite] + codesMs[index]) * LIGHT_MS_M,
      roughPhaseM: roughMs[satellite] * LIGHT_MS_M,
      finePhaseM: phasesMs[index] * LIGHT_MS_M,
      lock: locks[index],
      isHalfCycleAmbiguous: halfCycles[index],
      strengthDbHz: strengthsDbHz[index],
      rateMS: hasRates ? roughRatesMS[satellite] + fineRatesMS[index] : NaN,
    });
  });
  return { system, isLegacy: false, stationNumber, timeMs, weekday, isLast, cells };
}
