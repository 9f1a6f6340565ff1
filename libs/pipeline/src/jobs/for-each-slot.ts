/** For each of a bundle's jobs, what belongs to its slot. A slot's value is loaded once for all its stations. */
export function forEachSlot<Value>(
  jobs: { slotGpsS: number }[],
  load: (slotGpsS: number) => Promise<Value>,
): Promise<Value[]> {
  const slots = new Set(jobs.map(({ slotGpsS }) => slotGpsS));
  const loading = new Map([...slots].map((slotGpsS) => [slotGpsS, load(slotGpsS)]));
  return Promise.all(jobs.map(({ slotGpsS }) => loading.get(slotGpsS) as Promise<Value>));
}
