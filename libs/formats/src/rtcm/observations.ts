import type { System } from '@ionogrid/gnss';
import type { BitReader } from './bits';
import { decodeLegacy } from './legacy';
import { decodeMsm, msmSystemOf } from './msm';
import type { ObservationMessage } from './observation-message';

const LEGACY_SYSTEMS: Record<number, 'G' | 'R' | undefined> = { 1004: 'G', 1012: 'R' };

/** The system of a message of observations that has all that TEC needs: MSM4 to MSM7, 1004 or 1012. */
export function observedSystemOf(type: number): System | undefined {
  return msmSystemOf(type) ?? LEGACY_SYSTEMS[type];
}

/** Undefined for any other type. `bits` stands after the type. */
export function decodeObservations(type: number, bits: BitReader): ObservationMessage | undefined {
  const [msmSystem, legacySystem] = [msmSystemOf(type), LEGACY_SYSTEMS[type]];
  return msmSystem ? decodeMsm(bits, type, msmSystem) : legacySystem && decodeLegacy(bits, legacySystem);
}
