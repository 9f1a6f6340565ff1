import type { BitReader } from './bits';
import { LEGACY_LOCK_TIMES } from './lock-time';
import { channelOf, LIGHT_MS_M, type Cell, type ObservationMessage } from './observation-message';

/** A phase that drifts too far from its code is moved by this much (RTCM 10403, DF012). */
export const LEGACY_ROLLOVER_CYCLES = 1500;

export const CODE_STEP_M = 0.02;
export const PHASE_STEP_M = 0.0005;
const STRENGTH_STEP_DB = 0.25;
/** Higher numbers are SBAS satellites. */
export const LEGACY_HIGHEST_PRN = 32;

/** Messages 1004 and 1012. The L2 signals are listed by their code indicator. */
export const LEGACY_FIELDS = {
  G: { timeBits: 30, codeBits: 24, wholeBits: 8, wholeM: LIGHT_MS_M, secondSignals: ['2X', '2P', '2D', '2W'] },
  R: { timeBits: 27, codeBits: 25, wholeBits: 7, wholeM: 2 * LIGHT_MS_M, secondSignals: ['2C', '2P', '2P', '2P'] },
};

function decodeSatellite(bits: BitReader, system: 'G' | 'R'): Cell[] {
  const { codeBits, wholeBits, wholeM, secondSignals } = LEGACY_FIELDS[system];
  const phaseAndLock = (): Pick<Cell, 'finePhaseM' | 'lock' | 'strengthDbHz'> => ({
    finePhaseM: bits.observable(20) * PHASE_STEP_M,
    lock: LEGACY_LOCK_TIMES[bits.unsigned(7)],
  });
  const prn = bits.unsigned(6);
  const firstSignal = bits.unsigned(1) ? '1P' : '1C';
  const channel = system === 'R' ? channelOf(bits.unsigned(5)) : undefined;
  const partM = bits.unsigned(codeBits) * CODE_STEP_M;
  const first = phaseAndLock();
  const codeM = partM + bits.unsigned(wholeBits) * wholeM;
  first.strengthDbHz = bits.unsigned(8) * STRENGTH_STEP_DB;
  const secondSignal = secondSignals[bits.unsigned(2)];
  const secondCodeM = codeM + bits.observable(14) * CODE_STEP_M;
  const second = phaseAndLock();
  second.strengthDbHz = bits.unsigned(8) * STRENGTH_STEP_DB;
  if (!prn || prn > LEGACY_HIGHEST_PRN) return [];
  return [
    { prn, signal: firstSignal, channel, codeM, roughPhaseM: codeM, ...first },
    { prn, signal: secondSignal, channel, codeM: secondCodeM, roughPhaseM: codeM, ...second },
  ];
}

/** `bits` stands after the type. */
export function decodeLegacy(bits: BitReader, system: 'G' | 'R'): ObservationMessage {
  const stationNumber = bits.unsigned(12);
  const timeMs = bits.unsigned(LEGACY_FIELDS[system].timeBits);
  const isLast = !bits.unsigned(1);
  const length = bits.unsigned(5);
  bits.skip(4);
  const cells = Array.from({ length }, () => decodeSatellite(bits, system)).flat();
  return { system, isLegacy: true, stationNumber, timeMs, isLast, cells };
}
