import { carriersHz, LIGHT_SPEED_M_S, systemOf, tecuPerMetre, type Track } from '@ionogrid/gnss';

/** A track's geometry-free phase and its Melbourne-Wübbena wide lane, each with its ambiguity. */
export class Combinations {
  readonly firstHz: number;
  readonly secondHz: number;
  readonly tecuPerM: number;

  constructor(private readonly track: Track) {
    [this.firstHz, this.secondHz] = carriersHz(systemOf(track.satellite), track.signals, track.channel);
    this.tecuPerM = tecuPerMetre([this.firstHz, this.secondHz]);
  }

  /** The ionosphere delays the code and advances the phase, so this difference runs opposite to the codes'. */
  rawTecu(at: number): number {
    const { phase1Cycles, phase2Cycles } = this.track;
    return this.tecuPerM * LIGHT_SPEED_M_S * (phase1Cycles[at] / this.firstHz - phase2Cycles[at] / this.secondHz);
  }

  wideLaneCycles(at: number): number {
    const { firstHz, secondHz, track } = this;
    const narrowM = (firstHz * track.code1M[at] + secondHz * track.code2M[at]) / (firstHz + secondHz);
    return track.phase1Cycles[at] - track.phase2Cycles[at] - narrowM / (LIGHT_SPEED_M_S / (firstHz - secondHz));
  }
}
