import { TICK_S } from '@ionogrid/gnss';

/** What the detector remembers of one satellite. It is plain data, as it is stored between slots. */
export interface SlipMemory {
  rateTecuS: number;
  /** The running mean square of the geometry-free prediction's error over one tick. */
  roughnessTecu2: number;
  wideLaneMeanCycles: number;
  wideLaneVarianceCycles2: number;
  wideLaneCount: number;
  /** The sign of the previous sample's wide-lane jump, if that sample was dropped for it. */
  strike: number;
}

export interface SlipEvidence {
  sinceLastS: number;
  /** The change in geometry-free phase. */
  stepTecu: number;
  /** The Melbourne-Wübbena combination, which neither geometry nor ionosphere moves. */
  wideLaneCycles: number;
}

/** Below the 0.51 TECU of a slip of one cycle on both GPS carriers, which the wide lane cannot see. */
const SMALLEST_SLIP_TECU = 0.35;
const ROUGHNESS_MEMORY_SAMPLES = 8;
const WIDE_LANE_MEMORY_SAMPLES = 20;

export function freshSlipMemory(wideLaneCycles: number): SlipMemory {
  return {
    rateTecuS: 0,
    roughnessTecu2: 0.2 ** 2,
    wideLaneMeanCycles: wideLaneCycles,
    wideLaneVarianceCycles2: 0.4 ** 2,
    wideLaneCount: 1,
    strike: 0,
  };
}

/** A new arc has a new wide lane, but the same ionosphere and the same noise. */
export function restartWideLane(memory: SlipMemory, wideLaneCycles: number): void {
  memory.wideLaneMeanCycles = wideLaneCycles;
  memory.wideLaneCount = 1;
  memory.strike = 0;
}

/**
 * Judges a sample by its past alone, and updates the memory. Both tests scale with the scatter that they have just
 * seen, so a disturbed ionosphere loosens the geometry-free test and leaves the decision to the wide lane.
 */
export function judgeSample(memory: SlipMemory, evidence: SlipEvidence): 'continuous' | 'outlier' | 'slip' {
  const gapScale = Math.max(1, evidence.sinceLastS / TICK_S) ** 0.75;
  const missTecu = (evidence.stepTecu - memory.rateTecuS * evidence.sinceLastS) / gapScale;
  const missSigmaTecu = Math.sqrt(memory.roughnessTecu2);
  const missBeyond = (sigmas: number): boolean =>
    Math.abs(missTecu) > Math.max(SMALLEST_SLIP_TECU, sigmas * missSigmaTecu);

  const jumpCycles = evidence.wideLaneCycles - memory.wideLaneMeanCycles;
  const jumpSigmaCycles = Math.sqrt(memory.wideLaneVarianceCycles2 * (1 + 1 / memory.wideLaneCount));
  const jumpIsLikely = Math.abs(jumpCycles) > Math.max(0.6, 2 * jumpSigmaCycles);
  const jumpIsSure = Math.abs(jumpCycles) > Math.max(0.75, 5 * jumpSigmaCycles);

  const slipped =
    missBeyond(7) ||
    (missBeyond(3.5) && jumpIsLikely) ||
    (jumpIsSure && (missBeyond(2) || memory.strike === Math.sign(jumpCycles)));
  if (jumpIsSure && !slipped) {
    memory.strike = Math.sign(jumpCycles);
    return 'outlier';
  }

  // A slip teaches only up to a limit: enough to follow a storm's onset, too little to blind the test.
  const limitTecu = slipped ? Math.max(SMALLEST_SLIP_TECU, 3 * missSigmaTecu) : Infinity;
  const learntTecu = Math.max(-limitTecu, Math.min(limitTecu, missTecu));
  memory.roughnessTecu2 += (learntTecu ** 2 - memory.roughnessTecu2) / ROUGHNESS_MEMORY_SAMPLES;
  memory.rateTecuS += ((slipped ? 0.25 : 0.6) * learntTecu * gapScale) / evidence.sinceLastS;
  if (slipped) return 'slip';

  memory.wideLaneCount = Math.min(memory.wideLaneCount + 1, WIDE_LANE_MEMORY_SAMPLES);
  memory.wideLaneMeanCycles += jumpCycles / memory.wideLaneCount;
  memory.wideLaneVarianceCycles2 += (jumpCycles ** 2 - memory.wideLaneVarianceCycles2) / WIDE_LANE_MEMORY_SAMPLES;
  memory.strike = 0;
  return 'continuous';
}
