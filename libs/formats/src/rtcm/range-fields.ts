import {
  carrierHz,
  delayMOf,
  LIGHT_SPEED_M_S,
  type Satellite,
  satelliteOf,
  SYSTEMS,
  type System,
} from '@ionogrid/gnss';
import { Damage } from '../errors';
import { BitReader, putBitsAt, signedAt, unsignedAt } from './bits';
import { CODE_STEP_M, LEGACY_FIELDS, LEGACY_HIGHEST_PRN, LEGACY_ROLLOVER_CYCLES, PHASE_STEP_M } from './legacy';
import { COARSE_LOCK_TIMES, FINE_LOCK_TIMES, LEGACY_LOCK_TIMES, type LockTime } from './lock-time';
import { COARSE, FINE, MSM_BASE_TYPES, readMsmHeader } from './msm';
import { channelOf, LIGHT_MS_M } from './observation-message';

/** Where a message of observations holds its codes and phases, so that copies of it can be changed in place. */
export interface RangeFields {
  satellites: Satellite[];
  /** Adds each satellite's slant TEC, in the order of `satellites`: its delay to the codes, and less that to the phases. */
  addTec(message: Buffer, stecTecu: ArrayLike<number>): void;
  /** Makes every lock time at most this. */
  limitLock(message: Buffer, mostS: number): void;
}

export type ChannelOf = (satellite: Satellite) => number | undefined;

/** A legacy message with this as its first code has none, but still counts the other ranges from it. */
const NO_LEGACY_CODE = 0x80000;

/** An observable's lowest value means that it is missing. One that would leave its field rolls over, or else becomes missing. */
function addTo(message: Buffer, at: number, bits: number, steps: number, rolloverSteps = 0): void {
  const [value, limit] = [signedAt(message, at, bits), 1 << (bits - 1)];
  if (value === -limit) return;
  let sum = value + Math.round(steps);
  if (Math.abs(sum) >= limit) sum = value + Math.round(steps - Math.sign(sum) * rolloverSteps);
  putBitsAt(message, at, bits, Math.abs(sum) < limit ? sum : -limit);
}

function lockLimiter(places: number[], bits: number, times: LockTime[]): RangeFields['limitLock'] {
  return (message, mostS) => {
    const highest = Math.max(
      0,
      times.findLastIndex(({ leastS }) => leastS <= mostS),
    );
    for (const at of places) if (unsignedAt(message, at, bits) > highest) putBitsAt(message, at, bits, highest);
  };
}

/** RTCM 10403.3, section 3.5.12: the masks, then each field for all satellites, then each field for all cells. */
function msmFields(bits: BitReader, system: System, level: number, otherChannel: ChannelOf): RangeFields {
  const [{ codeBits, codeMs, phaseBits, phaseMs, lockBits }, lockTimes] =
    level < 6 ? [COARSE, COARSE_LOCK_TIMES] : [FINE, FINE_LOCK_TIMES];
  const [hasCodes, hasPhases, hasRates] = [level !== 2, level !== 1, level === 5 || level === 7];
  const { prns, places } = readMsmHeader(bits, system);
  const satellites = prns.map((prn) => satelliteOf(system, prn));
  bits.skip(level < 4 ? 0 : 8 * satellites.length);
  const channels = satellites.map((one) => (hasRates ? channelOf(bits.unsigned(4)) : undefined) ?? otherChannel(one));
  bits.skip((hasRates ? 24 : 10) * satellites.length);
  const [codesAt, phasesAt, locksAt] = [hasCodes ? codeBits : 0, ...(hasPhases ? [phaseBits, lockBits] : [0, 0])].map(
    (width) => bits.pass(width * places.length),
  );
  const cells = places.flatMap(({ satellite, signal }, cell) =>
    signal
      ? { cell, satellite, msPerTecu: delayMOf(1, carrierHz(system, signal[0], channels[satellite])) / LIGHT_MS_M }
      : [],
  );
  return {
    satellites,
    addTec(message, stecTecu) {
      for (const { cell, satellite, msPerTecu } of cells) {
        const delayMs = msPerTecu * stecTecu[satellite];
        if (hasCodes) addTo(message, codesAt + cell * codeBits, codeBits, delayMs / codeMs);
        if (hasPhases) addTo(message, phasesAt + cell * phaseBits, phaseBits, -delayMs / phaseMs);
      }
    },
    limitLock: lockLimiter(hasPhases ? places.map((_, cell) => locksAt + cell * lockBits) : [], lockBits, lockTimes),
  };
}

/** Messages 1001 to 1004 and 1009 to 1012. They give the first code, and the three other ranges as differences from it. */
function legacyFields(bits: BitReader, system: 'G' | 'R', kind: number): RangeFields {
  const { timeBits, codeBits, wholeBits, wholeM } = LEGACY_FIELDS[system];
  const [hasWhole, hasSecond] = [kind % 2 === 1, kind >= 2];
  bits.skip(12 + timeBits + 1);
  const length = bits.unsigned(5);
  bits.skip(4);
  const rows = Array.from({ length }, () => {
    const prn = bits.unsigned(6);
    bits.skip(1);
    const channel = system === 'R' ? channelOf(bits.unsigned(5)) : undefined;
    const [codeAt, phaseAt, lockAt, wholeAt] = [codeBits, 20, 7, hasWhole ? wholeBits + 8 : 0].map((width) =>
      bits.pass(width),
    );
    const secondAt = bits.pass(hasSecond ? 2 + 14 + 20 + 7 + (hasWhole ? 8 : 0) : 0) + 2;
    return {
      prn,
      codeAt,
      phaseAt,
      lockAt,
      wholeAt,
      secondAt,
      hz: ['1', '2'].map((band) => carrierHz(system, band, channel)),
    };
  });
  const own = rows.filter(({ prn }) => prn && prn <= LEGACY_HIGHEST_PRN);

  /** Gives the metres that it added, which are whole steps. */
  const addToCode = (message: Buffer, { codeAt, wholeAt }: (typeof rows)[number], delayM: number): number => {
    const [code, steps] = [unsignedAt(message, codeAt, codeBits), Math.round(delayM / CODE_STEP_M)];
    if (code === NO_LEGACY_CODE) return 0;
    const borrowed = code + steps < 0 ? Math.round(wholeM / CODE_STEP_M) : 0;
    putBitsAt(message, codeAt, codeBits, code + steps + borrowed);
    if (borrowed && hasWhole) putBitsAt(message, wholeAt, wholeBits, unsignedAt(message, wholeAt, wholeBits) - 1);
    return (steps + borrowed) * CODE_STEP_M - (borrowed && wholeM);
  };
  return {
    satellites: own.map(({ prn }) => satelliteOf(system, prn)),
    addTec(message, stecTecu) {
      own.forEach((row, at) => {
        const delaysM = row.hz.map((hz) => delayMOf(stecTecu[at], hz));
        const addedM = addToCode(message, row, delaysM[0]);
        const addToPhase = (band: number, phaseAt: number): void => {
          const rolloverM = (LEGACY_ROLLOVER_CYCLES * LIGHT_SPEED_M_S) / row.hz[band];
          addTo(message, phaseAt, 20, (-delaysM[band] - addedM) / PHASE_STEP_M, rolloverM / PHASE_STEP_M);
        };
        addToPhase(0, row.phaseAt);
        if (!hasSecond) return;
        addTo(message, row.secondAt, 14, (delaysM[1] - addedM) / CODE_STEP_M);
        addToPhase(1, row.secondAt + 14);
      });
    },
    limitLock: lockLimiter(
      rows.flatMap(({ lockAt, secondAt }) => (hasSecond ? [lockAt, secondAt + 14 + 20] : [lockAt])),
      7,
      LEGACY_LOCK_TIMES,
    ),
  };
}

/** Undefined for a message that has no observations of our systems, or is malformed. */
export function rangeFieldsOf(message: Buffer, otherChannel: ChannelOf): RangeFields | undefined {
  const bits = new BitReader(message);
  try {
    const type = bits.unsigned(12);
    if (type >= 1001 && type <= 1004) return legacyFields(bits, 'G', type - 1001);
    if (type >= 1009 && type <= 1012) return legacyFields(bits, 'R', type - 1009);
    const system = SYSTEMS.find((one) => type > MSM_BASE_TYPES[one] && type <= MSM_BASE_TYPES[one] + 7);
    return system && msmFields(bits, system, type - MSM_BASE_TYPES[system], otherChannel);
  } catch (error) {
    if (error instanceof Damage) return undefined;
    throw error;
  }
}
