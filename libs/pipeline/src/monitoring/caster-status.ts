import { Casters } from '@ionogrid/store';
import { sum } from 'd3-array';

interface CasterStatus {
  tables: {
    casters: Record<string, string | number>[];
    passedOverBases: { station: string; problem: string }[];
  };
  problems: string[];
}

/** While no caster runs, no station is passed over. */
export async function casterStatusOf(store: Casters): Promise<CasterStatus> {
  const running = await store.running();
  const bases = running.length ? await store.bases(running[0].stations) : [];
  const casters = running.map(({ host, port, rovers, turnedAway }) => ({
    host,
    port,
    rovers: sum(Object.values(rovers)),
    ...rovers,
    turnedAway:
      Object.entries(turnedAway)
        .map(([cause, count]) => `${count} ${cause}`)
        .join(', ') || 'none',
  }));
  const passedOverBases = bases
    .filter(({ problem, excludedFrom }) => problem ?? excludedFrom.length)
    .map(({ station, problem, excludedFrom }) => ({
      station,
      problem: problem ?? `It is excluded from ${excludedFrom.join(', ')}.`,
    }));
  const isIdle = running.length > 0 && bases.every(({ problem }) => problem);
  return {
    tables: { casters, passedOverBases },
    problems: isIdle ? ['The caster has no station that it can pass on.'] : [],
  };
}
