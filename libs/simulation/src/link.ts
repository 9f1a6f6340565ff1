import { carriersHz, DELAY_M_HZ2_PER_TECU, LIGHT_SPEED_M_S } from '@ionogrid/gnss';
import type { Chance } from './chance';
import { codeDelaysM, SIGNALS } from './code-bias';
import type { SimulatedSatellite } from './satellites';

/** At the zenith. Each grows about fourfold towards the horizon. */
const CODE_NOISE_M = 0.12;
const CODE_MULTIPATH_M = 0.18;
const PHASE_NOISE_M = 0.0008;
const PHASE_MULTIPATH_M = 0.001;

/** What a signal meets at one epoch. */
export interface SignalPath {
  /** Range, clocks and troposphere: all that is the same on both frequencies. */
  commonM: number;
  slantTecu: number;
  sinElevation: number;
}

/** One carrier from one satellite to one receiver. */
export class Link {
  private readonly wavelengthM: number;
  private readonly delayMPerTecu: number;
  private readonly codeBiasM: number;
  private readonly reflectorM: number;
  private readonly reflectionRad: number;
  private readonly noise: Chance;

  /** `biasNs` is the satellite's and the receiver's together. */
  constructor(
    { system, channel }: SimulatedSatellite,
    band: 0 | 1,
    biasNs: number,
    chance: Chance,
    private readonly noiseFactor: number,
  ) {
    const carrierHz = carriersHz(system, SIGNALS[system], channel)[band];
    this.wavelengthM = LIGHT_SPEED_M_S / carrierHz;
    this.delayMPerTecu = DELAY_M_HZ2_PER_TECU / carrierHz ** 2;
    this.codeBiasM = codeDelaysM(system, biasNs)[band];
    this.noise = chance.named(`band ${band}`);
    this.reflectorM = this.noise.uniform(0.8, 2.5);
    this.reflectionRad = this.noise.angleRad();
  }

  /** The ionosphere delays the code and advances the phase by the same length. */
  measure(gpsS: number, path: SignalPath, ambiguityCycles: number): { codeM: number; phaseCycles: number } {
    const draws = this.noise.at(gpsS);
    const weakness = (this.noiseFactor * 1.2) / (path.sinElevation + 0.2);
    // An echo from the ground, h below the antenna, travels 2 h sin e further.
    const echoRad = this.reflectionRad + (4 * Math.PI * this.reflectorM * path.sinElevation) / this.wavelengthM;
    const codeErrorM = weakness * (CODE_MULTIPATH_M * Math.cos(echoRad) + draws.normal(CODE_NOISE_M));
    const phaseErrorM = weakness * (PHASE_MULTIPATH_M * Math.sin(echoRad) + draws.normal(PHASE_NOISE_M));
    const ionosphereM = this.delayMPerTecu * path.slantTecu;
    return {
      codeM: path.commonM + ionosphereM + this.codeBiasM + codeErrorM,
      phaseCycles: (path.commonM - ionosphereM + phaseErrorM) / this.wavelengthM + ambiguityCycles,
    };
  }
}
