import type { KeplerEphemeris } from './orbits/ephemeris';
import { carriersHz, type SignalPair, type System } from './signals';

export type GroupDelays = Pick<KeplerEphemeris, 'groupDelayS' | 'secondGroupDelayS'>;

function delayDifferenceS(system: System, signals: SignalPair, delays: GroupDelays): number {
  const { groupDelayS = NaN, secondGroupDelayS = NaN } = delays;
  const [firstHz, secondHz] = carriersHz(system, signals);
  const gamma = (firstHz / secondHz) ** 2;
  switch (`${system} ${signals[1]}-${signals[5]}`) {
    // TGD and BGD are the difference over 1 − γ (IS-GPS-200, 20.3.3.3.3.2; Galileo OS SIS ICD, 5.1.5).
    case 'G 1-2':
    case 'J 1-2':
    case 'E 1-5':
      return (1 - gamma) * groupDelayS;
    case 'E 1-7':
      return (1 - gamma) * secondGroupDelayS;
    // BeiDou's are plain differences from B3I.
    case 'C 2-6':
      return groupDelayS;
    case 'C 2-7':
      return groupDelayS - secondGroupDelayS;
    default:
      return NaN;
  }
}

/**
 * A satellite's code bias, the first code's delay minus the second's; undefined where its message gives none.
 * The message does not tell the codes of one band apart, so GPS's C1C takes the value of C1W.
 */
export function broadcastBiasNs(system: System, signals: SignalPair, delays: GroupDelays): number | undefined {
  // Whole picoseconds stay short when stored, and adding zero turns −0 into 0.
  const biasNs = Math.round(delayDifferenceS(system, signals, delays) * 1e12) / 1000 + 0;
  return Number.isNaN(biasNs) ? undefined : biasNs;
}
