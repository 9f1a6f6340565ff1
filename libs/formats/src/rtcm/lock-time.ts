/** What a lock time indicator says: the phase has been tracked for at least `leastS`, and for less than `belowS`. */
export interface LockTime {
  leastS: number;
  belowS: number;
}

function tableOf(highest: number, leastS: (indicator: number) => number): LockTime[] {
  return Array.from({ length: highest + 1 }, (_, indicator) => ({
    leastS: leastS(indicator),
    belowS: indicator < highest ? leastS(indicator + 1) : Infinity,
  }));
}

/** RTCM 10403, DF013: the step starts at 1 s and doubles every 24 values. */
export const LEGACY_LOCK_TIMES = tableOf(127, (indicator) =>
  Math.min(2 ** Math.floor(indicator / 24) * (24 + (indicator % 24)) - 24, 937),
);

/** DF402, of MSM4 and MSM5: 32 ms, doubled for each further value. */
export const COARSE_LOCK_TIMES = tableOf(15, (indicator) => (indicator ? 2 ** (indicator + 4) / 1000 : 0));

/** DF407, of MSM6 and MSM7: the step is 1 ms up to 64, and then doubles every 32 values. */
export const FINE_LOCK_TIMES = tableOf(704, (indicator) => {
  const doublings = Math.max(Math.floor(indicator / 32) - 1, 0);
  return (2 ** doublings * (indicator - 32 * doublings)) / 1000;
});

/** `gapS` is the time since this very signal was last seen, whatever the stream's usual interval. */
export function isLockBroken(before: LockTime, now: LockTime, gapS: number): boolean {
  return now.leastS < before.leastS || (now.leastS < gapS && now.belowS <= before.leastS + gapS);
}
