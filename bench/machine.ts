import { sum } from 'd3-array';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { Missing } from './row';

const TICKS_PER_S = 100;

interface Use {
  cpuS: number;
  peakBytes: number;
}

interface Process extends Use {
  pid: number;
  parent: number;
  /** A service's stage, `postgres`, `redis-server`, or `ionogrid` for the command. */
  name: string;
}

function processAt(pid: string): Process {
  const [stat, status, line] = ['stat', 'status', 'cmdline'].map((file) =>
    readFileSync(`/proc/${pid}/${file}`, 'utf8'),
  );
  const [, program, rest] = /\((.*)\) (.*)/.exec(stat) ?? [];
  const fields = rest.split(' ').map(Number);
  // proc(5): user and system time, its own and that of the children that have ended.
  const cpuS = (fields[11] + fields[12] + fields[13] + fields[14]) / TICKS_PER_S;
  const name = /dist\/([\w-]+)\/main\.js/.exec(line)?.[1] ?? (program === 'node' ? 'ionogrid' : program);
  const peakBytes = 1024 * Number(/^VmHWM:\s+(\d+)/m.exec(status)?.[1] ?? 0);
  return { pid: Number(pid), parent: fields[1], name, cpuS, peakBytes };
}

/** What this process's living descendants have used so far, by name: the sum of their time, and the highest peak. */
function useByName(): Map<string, Use> {
  if (!existsSync('/proc/self/status')) throw new Missing("Linux's /proc");
  const all = readdirSync('/proc').flatMap((pid) => {
    try {
      return /^\d+$/.test(pid) ? [processAt(pid)] : [];
    } catch {
      // It ended after it was listed.
      return [];
    }
  });
  const under = (parent: number): Process[] =>
    all.filter((one) => one.parent === parent).flatMap((one) => [one, ...under(one.pid)]);
  const uses = new Map<string, Use>();
  for (const { name, cpuS, peakBytes } of under(process.pid)) {
    const use = uses.get(name) ?? { cpuS: 0, peakBytes: 0 };
    uses.set(name, { cpuS: use.cpuS + cpuS, peakBytes: Math.max(use.peakBytes, peakBytes) });
  }
  return uses;
}

/** The highest peak of any process during `work`, to the last quarter of a second. */
export async function peakBytesOf(work: () => Promise<unknown>): Promise<number> {
  let peakBytes = 0;
  const sample = (): number =>
    (peakBytes = Math.max(peakBytes, ...[...useByName().values()].map((use) => use.peakBytes)));
  sample();
  const sampler = setInterval(sample, 250);
  await work().finally(() => clearInterval(sampler));
  return peakBytes;
}

function coreTimesMs(): { busy: number; idle: number } {
  const total = { busy: 0, idle: 0 };
  for (const { times } of cpus()) {
    total.busy += times.user + times.nice + times.sys + times.irq;
    total.idle += times.idle;
  }
  return total;
}

export interface Profile {
  wallS: number;
  /** Of all the machine's cores. */
  busyShare: number;
  uses: Map<string, Use>;
}

export async function profileOf(work: () => Promise<unknown>): Promise<Profile> {
  const [before, coresBefore, startMs] = [useByName(), coreTimesMs(), performance.now()];
  await work();
  const [wallS, cores, uses] = [(performance.now() - startMs) / 1000, coreTimesMs(), useByName()];
  for (const [name, use] of uses) use.cpuS -= before.get(name)?.cpuS ?? 0;
  const busyMs = cores.busy - coresBefore.busy;
  return { wallS, busyShare: busyMs / (busyMs + cores.idle - coresBefore.idle), uses };
}

export function describeProfile({ wallS, busyShare, uses }: Profile): string {
  const times = [...uses]
    .filter(([, { cpuS }]) => cpuS >= 0.05)
    .map(([name, { cpuS }]) => `${name} ${cpuS.toFixed(1)}`);
  return `${wallS.toFixed(1)} s, cores ${Math.round(100 * busyShare)}% busy; CPU seconds: ${times.join(', ')}`;
}

/** Redis counts towards the whole, but is no service. */
export function describeDatabaseShare({ uses }: Profile): string {
  const cpuSOf = (name: string): number => uses.get(name)?.cpuS ?? 0;
  const [allS, databaseS] = [sum(uses.values(), ({ cpuS }) => cpuS), cpuSOf('postgres')];
  const fedCores = (allS - databaseS - cpuSOf('redis-server')) / databaseS;
  return `PostgreSQL took ${Math.round((100 * databaseS) / allS)}% of the CPU: one of its cores feeds ${fedCores.toFixed(1)} cores of services`;
}
