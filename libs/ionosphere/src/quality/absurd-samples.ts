import { LOCK_LOST_AFTER, LOCK_LOST_BEFORE, type Track, trackWith } from '@ionogrid/gnss';

/** The ionosphere and the DCBs part two codes by some hundreds of metres at most. */
const FURTHEST_CODES_M = 10_000;
/** In metres or cycles. A receiver's clock jump of a millisecond is 1.6 million cycles. */
const LEAST_SPIKE = 1e7;
/** A value that stays away for more samples than this has slipped. */
const LONGEST_SPIKE_SAMPLES = 4;

/** A phase may have any ambiguity, so only the samples around it can show it up. `before` is the last that was kept. */
function isSpike(series: Float64Array, at: number, before: number): boolean {
  const spare = Math.abs(series[at] - series[before]) - LEAST_SPIKE;
  if (spare <= 0) return false;
  const next = series.slice(at + 1, at + 1 + LONGEST_SPIKE_SAMPLES);
  return next.some((value) => 2 * Math.abs(value - series[before]) < spare);
}

function isAbsurd({ code1M, code2M, phase1Cycles, phase2Cycles }: Track, at: number, before: number): boolean {
  if (Math.abs(code2M[at] - code1M[at]) > FURTHEST_CODES_M) return true;
  return (
    before >= 0 &&
    (isSpike(code1M, at, before) || isSpike(phase1Cycles, at, before) || isSpike(phase2Cycles, at, before))
  );
}

/** Leaves out the samples that can be stored, but cannot have been measured. A loss of lock at one passes to its neighbour. */
export function withoutAbsurdSamples(track: Track): Track {
  const { length } = track.gpsS;
  let first = 0;
  while (first < length && !isAbsurd(track, first, first - 1)) first++;
  if (first === length) return track;

  const [places, flags]: number[][] = [[], []];
  let isLossPending = false;
  for (let at = 0; at < length; at++) {
    if (isAbsurd(track, at, places.at(-1) ?? -1)) {
      isLossPending ||= track.lockFlags[at] !== 0;
      continue;
    }
    places.push(at);
    flags.push(track.lockFlags[at] | (isLossPending ? LOCK_LOST_BEFORE : 0));
    isLossPending = false;
  }
  if (isLossPending && flags.length) flags[flags.length - 1] |= LOCK_LOST_AFTER;
  return { ...trackWith(track, places), lockFlags: Uint8Array.from(flags) };
}
