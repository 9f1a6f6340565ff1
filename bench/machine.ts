import { readdirSync, readFileSync } from 'node:fs';
import { cpus } from 'node:os';

function processes(): { pid: number; parent: number; peakBytes: number }[] {
  return readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .flatMap((pid) => {
      try {
        const status = readFileSync(`/proc/${pid}/status`, 'utf8');
        const field = (name: string): number => Number(new RegExp(`^${name}:\\s+(\\d+)`, 'm').exec(status)?.[1] ?? 0);
        return [{ pid: Number(pid), parent: field('PPid'), peakBytes: 1024 * field('VmHWM') }];
      } catch {
        // It ended after it was listed.
        return [];
      }
    });
}

/** The highest peak of resident memory among this process's living descendants. */
export function largestDescendantBytes(): number {
  const all = processes();
  const peaksUnder = (parent: number): number[] =>
    all.filter((one) => one.parent === parent).flatMap((one) => [one.peakBytes, ...peaksUnder(one.pid)]);
  return Math.max(0, ...peaksUnder(process.pid));
}

function coreTimesMs(): { busy: number; idle: number } {
  const sum = { busy: 0, idle: 0 };
  for (const { times } of cpus()) {
    sum.busy += times.user + times.nice + times.sys + times.irq;
    sum.idle += times.idle;
  }
  return sum;
}

/** The share of all the machine's cores that was busy during `work`. */
export async function busyShareOf(work: () => Promise<unknown>): Promise<number> {
  const before = coreTimesMs();
  await work();
  const after = coreTimesMs();
  const busyMs = after.busy - before.busy;
  return busyMs / (busyMs + after.idle - before.idle);
}
