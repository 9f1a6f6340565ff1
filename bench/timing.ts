export function countFrom(variable: string, usual: number): number {
  const count = Number(process.env[variable] || usual);
  if (!Number.isInteger(count) || count < 1) throw new Error(`Give ${variable} a whole number above 0.`);
  return count;
}

/** By nearest rank, so it is always a value that was measured. */
export function percentile(values: number[], percent: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil((values.length * percent) / 100) - 1];
}

export async function secondsOf(work: () => unknown): Promise<number> {
  const startMs = performance.now();
  await work();
  return (performance.now() - startMs) / 1000;
}

/** The median of each measurement. They take turns, so that a busy spell falls on all of them. */
export async function medians(usualRepeats: number, ...measurements: (() => Promise<number>)[]): Promise<number[]> {
  const values = measurements.map((): number[] => []);
  for (let left = countFrom('BENCH_REPEATS', usualRepeats); left > 0; left--) {
    for (const [index, measurement] of measurements.entries()) values[index].push(await measurement());
  }
  return values.map((all) => percentile(all, 50));
}
