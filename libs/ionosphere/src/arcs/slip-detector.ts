import { TICK_S } from '@ionogrid/gnss';

/** The samples that are being held back, because they may have slipped. */
interface Doubt {
  /** The largest of their prediction errors in the geometry-free phase. */
  missTecu: number;
  jumpsCycles: number[];
}

/** What the detector remembers of one satellite. It is plain data, as it is stored between slots. */
export interface SlipMemory {
  rateTecuS: number;
  /** The running mean square of the geometry-free prediction's error over one tick. */
  roughnessTecu2: number;
  wideLaneMeanCycles: number;
  wideLaneVarianceCycles2: number;
  wideLaneCount: number;
  /** How many loss-of-lock flags have come with no step in the phase. */
  emptyFlags: number;
  doubt?: Doubt;
}

export interface SlipEvidence {
  /** Since the previous sample, whether it was kept or held back. */
  sinceLastS: number;
  /** The usual time between samples; a tick by default. */
  intervalS?: number;
  /** The change in geometry-free phase. */
  stepTecu: number;
  /** A sudden rise that the station's other rays share. */
  commonTecu?: number;
  /** The Melbourne-Wübbena combination, which neither geometry nor ionosphere moves. */
  wideLaneCycles: number;
  /** The receiver says that it lost lock. */
  isFlagged: boolean;
}

/** A doubtful sample belongs to no arc: the next one or two decide whether the arc goes on. */
export type Verdict = 'continuous' | 'doubtful' | 'slip';

/** Below the 0.51 TECU of a slip of one cycle on both GPS carriers, which the wide lane cannot see. */
const SMALLEST_SLIP_TECU = 0.35;
/** Scores are log-likelihood ratios of a slip against none. For one test alone, these are 2.8 and 4.2 sigma. */
const DOUBT_SCORE = 4;
const SLIP_SCORE = 9;
/** No onset of a disturbance is so abrupt, so there is no need to wait for the next sample. */
const SURE_SIGMAS = 15;
const MOST_HELD_SAMPLES = 2;
/** Where the phase is this calm a slip does TEC little harm, and a wide-lane jump is most often multipath. */
const CALM_TECU = 0.8;
const CALM_WIDE_LANE_WEIGHT = 0.25;
/** The share of the wide lane's variance that is multipath, which a few samples do not average out. */
const MULTIPATH_SHARE = 0.25;
/** A loss-of-lock flag is a false alarm if the phase's prediction error and scatter are both below this. */
const NO_STEP_TECU = 0.2;
const EMPTY_FLAGS_BELIEVED = 2;
/** A floor on the noise, so that a quiet spell does not cause false detections. */
const LEAST_WIDE_LANE_SIGMA_CYCLES = 0.1;
const SCATTER_MEMORY_SAMPLES = 7;
const WIDE_LANE_MEMORY_SAMPLES = 20;

export function freshSlipMemory(wideLaneCycles: number): SlipMemory {
  return {
    rateTecuS: 0,
    roughnessTecu2: 0.2 ** 2,
    wideLaneMeanCycles: wideLaneCycles,
    wideLaneVarianceCycles2: 0.4 ** 2,
    wideLaneCount: 1,
    emptyFlags: 0,
    doubt: undefined,
  };
}

/** How much larger a prediction's error is over this time than over a tick. Nearly always it is a tick, and a power is slow. */
function errorGrowthOver(timeS: number): number {
  return timeS === TICK_S ? 1 : (timeS / TICK_S) ** 0.75;
}

function clipped(value: number, limit: number): number {
  return Math.max(-limit, Math.min(limit, value));
}

/**
 * The log-likelihood ratio of a slip by the nearest whole number of cycles, against no slip. It is negative if no slip
 * fits better.
 */
function wideLaneScore({ wideLaneVarianceCycles2, wideLaneCount }: SlipMemory, jumpsCycles: number[]): number {
  const count = jumpsCycles.length;
  // A slip persists, so no earlier jump counts for much more than the latest.
  const limitCycles = Math.abs(jumpsCycles[count - 1]) + Math.sqrt(wideLaneVarianceCycles2);
  let sumCycles = 0;
  for (let at = 0; at < count; at++) sumCycles += clipped(jumpsCycles[at], limitCycles);
  const meanCycles = Math.abs(sumCycles) / count;
  const slipCycles = Math.max(1, Math.round(meanCycles));
  const share = MULTIPATH_SHARE + (1 - MULTIPATH_SHARE) / count + 1 / wideLaneCount;
  return (meanCycles ** 2 - (meanCycles - slipCycles) ** 2) / (2 * share * wideLaneVarianceCycles2);
}

/** At slow sampling the prediction errors are scaled down by `shrinkage`, and a slip within them is too. */
function weigh(memory: SlipMemory, missTecu: number, jumpCycles: number, shrinkage: number): Verdict {
  const { doubt, roughnessTecu2 } = memory;
  const sigmaTecu = Math.sqrt(roughnessTecu2);
  if (Math.abs(missTecu) > Math.max(SMALLEST_SLIP_TECU, SURE_SIGMAS * sigmaTecu)) return 'slip';

  const heldTecu = doubt?.missTecu ?? 0;
  const largestTecu = Math.abs(heldTecu) > Math.abs(missTecu) ? heldTecu : missTecu;
  // A slip is a spike in the rate. Real change goes on into the next sample, and so cancels in the difference.
  const spikeTecu = Math.min(Math.abs(largestTecu), Math.abs(missTecu - heldTecu));
  const phase = shrinkage * spikeTecu < SMALLEST_SLIP_TECU ? 0 : spikeTecu ** 2 / (2 * roughnessTecu2);
  const jumpsCycles = doubt ? [...doubt.jumpsCycles, jumpCycles] : [jumpCycles];
  const weight = shrinkage * Math.max(spikeTecu, sigmaTecu) < CALM_TECU ? CALM_WIDE_LANE_WEIGHT : 1;
  const wideLane = weight * wideLaneScore(memory, jumpsCycles);
  // Equal slips on both carriers leave the wide lane unchanged, so a steady wide lane is no evidence against a slip.
  const score = phase + Math.max(0, wideLane);

  // One sample is not enough to decide: a code outlier looks like a slip in the wide lane, and a storm's onset does in
  // the geometry-free phase.
  if (score > SLIP_SCORE && (doubt || Math.min(phase, wideLane) > DOUBT_SCORE)) return 'slip';
  if (score < DOUBT_SCORE || jumpsCycles.length > MOST_HELD_SAMPLES || (doubt && wideLane < 0)) return 'continuous';
  memory.doubt = { missTecu: largestTecu, jumpsCycles };
  return 'doubtful';
}

/**
 * Some receivers flag a loss of lock every few samples although the phase is continuous. For those, a flag is checked
 * against the phase.
 */
function overrulesFlag(memory: SlipMemory, missTecu: number, sinceLastS: number): boolean {
  const isSmooth = Math.max(Math.abs(missTecu), Math.sqrt(memory.roughnessTecu2)) < NO_STEP_TECU;
  return isSmooth && sinceLastS <= 2 * TICK_S && ++memory.emptyFlags > EMPTY_FLAGS_BELIEVED;
}

function learnRoughness(memory: SlipMemory, missTecu: number): void {
  memory.roughnessTecu2 += (missTecu ** 2 - memory.roughnessTecu2) / SCATTER_MEMORY_SAMPLES;
}

function learnWideLaneScatter(memory: SlipMemory, jumpCycles: number): void {
  const learntCycles = clipped(jumpCycles, Math.max(0.5, 4 * Math.sqrt(memory.wideLaneVarianceCycles2)));
  memory.wideLaneVarianceCycles2 += (learntCycles ** 2 - memory.wideLaneVarianceCycles2) / SCATTER_MEMORY_SAMPLES;
}

function learnWideLane(memory: SlipMemory, jumpCycles: number): void {
  if (memory.doubt) for (const heldCycles of memory.doubt.jumpsCycles) learnWideLaneScatter(memory, heldCycles);
  learnWideLaneScatter(memory, jumpCycles);
  memory.wideLaneVarianceCycles2 = Math.max(memory.wideLaneVarianceCycles2, LEAST_WIDE_LANE_SIGMA_CYCLES ** 2);
  memory.wideLaneCount = Math.min(memory.wideLaneCount + 1, WIDE_LANE_MEMORY_SAMPLES);
  memory.wideLaneMeanCycles += jumpCycles / memory.wideLaneCount;
}

/**
 * Judges a sample by its past alone, and updates the memory. Both tests scale with the scatter that they have just
 * seen, so a disturbed ionosphere loosens the geometry-free test and leaves the decision to the wide lane.
 */
export function judgeSample(memory: SlipMemory, evidence: SlipEvidence): Verdict {
  const { sinceLastS, intervalS = TICK_S, stepTecu, commonTecu = 0, wideLaneCycles, isFlagged } = evidence;
  memory.roughnessTecu2 = Math.max(memory.roughnessTecu2, commonTecu ** 2);
  // Prediction errors are scaled to what they would be over 30 s.
  const gapScale = errorGrowthOver(Math.max(TICK_S, sinceLastS));
  const missTecu = (stepTecu - memory.rateTecuS * sinceLastS) / gapScale;
  const jumpCycles = wideLaneCycles - memory.wideLaneMeanCycles;
  const hasLostLock = isFlagged && !overrulesFlag(memory, missTecu, sinceLastS);
  const verdict = hasLostLock ? 'slip' : weigh(memory, missTecu, jumpCycles, errorGrowthOver(intervalS));
  if (verdict === 'doubtful') return verdict;

  // A slip's effect on the noise estimate is capped. The estimate can then follow a storm's onset, without hiding the
  // next slip.
  const limitTecu = verdict === 'slip' ? Math.max(SMALLEST_SLIP_TECU, 3 * Math.sqrt(memory.roughnessTecu2)) : Infinity;
  const learntTecu = clipped(missTecu, limitTecu);
  memory.rateTecuS += ((verdict === 'slip' && !memory.doubt ? 0.25 : 0.5) * learntTecu * gapScale) / sinceLastS;
  if (verdict === 'slip') {
    // A new arc has a new wide lane, but the same ionosphere and the same noise.
    memory.wideLaneMeanCycles = wideLaneCycles;
    memory.wideLaneCount = 1;
  } else {
    if (memory.doubt) learnRoughness(memory, memory.doubt.missTecu);
    learnWideLane(memory, jumpCycles);
  }
  learnRoughness(memory, learntTecu);
  memory.doubt = undefined;
  return verdict;
}
