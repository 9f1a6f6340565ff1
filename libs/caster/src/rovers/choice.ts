import { distanceM, type Ecef } from '@ionogrid/gnss';

/** A rover leaves a healthy station only for one that is nearer than this share of its distance, and by this much. */
const NEARER = { share: 0.8, leastM: 2000 };

export interface Candidate {
  stream: string;
  positionM: Ecef;
  /** It has been healthy for a while. */
  isSteady: boolean;
}

function nearestOf(candidates: Candidate[], roverM: Ecef): Candidate | undefined {
  let [nearest, leastM] = [undefined as Candidate | undefined, Infinity];
  for (const one of candidates) {
    const ownM = distanceM(one.positionM, roverM);
    if (ownM < leastM) [nearest, leastM] = [one, ownM];
  }
  return nearest;
}

/**
 * The nearest of the healthy stations. A change costs a rover its fix, so it keeps one that is still healthy unless it
 * `mayChange` and a steady one is clearly nearer.
 */
export function chooseBase(
  healthy: Candidate[],
  roverM: Ecef,
  currentStream?: string,
  mayChange = true,
): Candidate | undefined {
  const current = healthy.find(({ stream }) => stream === currentStream);
  if (!current) return nearestOf(healthy, roverM);
  const other = mayChange
    ? nearestOf(
        healthy.filter(({ isSteady }) => isSteady),
        roverM,
      )
    : undefined;
  if (!other) return current;
  const [currentM, otherM] = [current, other].map(({ positionM }) => distanceM(positionM, roverM));
  return otherM < Math.min(NEARER.share * currentM, currentM - NEARER.leastM) ? other : current;
}
