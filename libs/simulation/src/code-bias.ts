import { carriersHz, LIGHT_SPEED_M_S, type SignalPair, type System } from '@ionogrid/gnss';

/** The pairs to which the broadcast group delays refer, and for GPS and GLONASS the biases of IONEX. */
export const SIGNALS: Record<System, SignalPair> = {
  G: 'C1W-C2W',
  R: 'C1P-C2P',
  E: 'C1C-C5Q',
  C: 'C2I-C6I',
  J: 'C1C-C2L',
};

/**
 * The second code's delay over the first's. It is γ = (f1 / f2)² where clocks are defined on the ionosphere-free
 * combination (IS-GPS-200, 20.3.3.3.3.2). BeiDou's are defined on its second signal, B3I.
 */
function delayRatio(system: System): number {
  const [firstHz, secondHz] = carriersHz(system, SIGNALS[system]);
  return system === 'C' ? 0 : (firstHz / secondHz) ** 2;
}

/** The first code's delay minus the second's, from the first's: for GPS, P1 − P2 = (1 − γ) · TGD. */
export function biasNsOf(system: System, groupDelayS: number): number {
  return (1 - delayRatio(system)) * groupDelayS * 1e9;
}

export function groupDelaySOf(system: System, biasNs: number): number {
  return (biasNs * 1e-9) / (1 - delayRatio(system));
}

/** A bias's part in each code. */
export function codeDelaysM(system: System, biasNs: number): [number, number] {
  const firstM = groupDelaySOf(system, biasNs) * LIGHT_SPEED_M_S;
  return [firstM, delayRatio(system) * firstM];
}

export function withZeroMean(values: number[]): number[] {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  return values.map((value) => value - mean);
}
