import { carriersHz, LIGHT_SPEED_M_S, type SignalPair } from '@ionogrid/gnss';

/** P1 and P2, the pair to which IONEX's biases and the broadcast TGD refer. */
export const GPS_SIGNALS: SignalPair = 'C1W-C2W';
export const GPS_CARRIERS_HZ = carriersHz('G', GPS_SIGNALS);

const GAMMA = (GPS_CARRIERS_HZ[0] / GPS_CARRIERS_HZ[1]) ** 2;

/** P1 − P2 = (1 − γ) · TGD, where γ = (f1 / f2)² (IS-GPS-200, 20.3.3.3.3.2). */
export function biasNsOf(groupDelayS: number): number {
  return (1 - GAMMA) * groupDelayS * 1e9;
}

export function groupDelaySOf(biasNs: number): number {
  return (biasNs * 1e-9) / (1 - GAMMA);
}

/** A bias's part in each code. Clocks are defined on the ionosphere-free combination, so it cancels there. */
export function codeDelaysM(biasNs: number): [number, number] {
  const firstM = groupDelaySOf(biasNs) * LIGHT_SPEED_M_S;
  return [firstM, GAMMA * firstM];
}

export function withZeroMean(values: number[]): number[] {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  return values.map((value) => value - mean);
}
