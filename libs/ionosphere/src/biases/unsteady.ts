import { groups } from 'd3-array';
import { median } from '../algebra/statistics';

const LEAST_CHANGE_NS = 5;
const FEWEST_WINDOWS = 2;

/** How far one window puts a receiver's DCB from the solution. */
export interface Stray {
  /** The DCB's number in the solution. */
  number: number;
  ns: number;
}

/** Whether the values lie at one level and then at another, with a clear space between the two. */
function changesLevel(valuesNs: number[]): boolean {
  for (let split = FEWEST_WINDOWS; split <= valuesNs.length - FEWEST_WINDOWS; split++) {
    const [before, after] = [valuesNs.slice(0, split), valuesNs.slice(split)];
    const spaceNs = Math.max(Math.min(...after) - Math.max(...before), Math.min(...before) - Math.max(...after));
    if (spaceNs > LEAST_CHANGE_NS) return true;
  }
  return false;
}

/**
 * The DCBs that changed for good with no step to show it, as in a long gap. `windows` are in time order. A storm moves
 * a window's DCBs together, or one of them for a window or two, and neither counts.
 */
export function unsteadyBiases(windows: Stray[][]): Set<number> {
  const own = windows.flatMap((strays) => {
    const sharedNs = strays.length > 2 ? median(strays.map(({ ns }) => ns)) : 0;
    return strays.map(({ number, ns }) => ({ number, ns: ns - sharedNs }));
  });
  const changing = groups(own, ({ number }) => number).filter(([, series]) => changesLevel(series.map(({ ns }) => ns)));
  return new Set(changing.map(([number]) => number));
}
