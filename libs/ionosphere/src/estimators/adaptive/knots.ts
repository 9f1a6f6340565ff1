import { greatest } from 'd3-array';
import { median } from '../../algebra/statistics';
import type { Observable } from './observables';

/** A knot is added where the whole network's VTEC leaves a straight line in time by this much. */
const MISFIT = { leastTecu: 2.5, thenTecu: 1 };
const MOST_KNOTS = 8;
/** Just under a normal point's five minutes. */
const CLOSEST_KNOTS_S = 240;
const FEWEST_RAYS = 5;

interface Point {
  utcS: number;
  tecu: number;
}

/** What the field misses of the vertical change that most rays share, summed through the window. */
function sharedMisfit(observables: Observable[], residualsTecu: Float64Array): Point[] {
  const intervals: number[][] = [];
  observables.forEach(({ since, at }, index) => since && (intervals[at.interval] ??= []).push(index));
  let tecu = 0;
  return intervals.reverse().flatMap((own) => {
    if (own.length < FEWEST_RAYS) return [];
    tecu += median(own.map((index) => residualsTecu[index] / observables[index].at.obliquity));
    return { utcS: median(own.map((index) => observables[index].at.utcS)), tecu };
  });
}

/** How far each point lies from the line through the curve at the knots around it. */
function missesOf(curve: Point[], knotsUtcS: number[]): Point[] {
  const onCurve = (utcS: number): Point => greatest(curve, (point) => -Math.abs(point.utcS - utcS)) as Point;
  return curve.flatMap(({ utcS, tecu }) => {
    if (knotsUtcS.some((knotS) => Math.abs(knotS - utcS) < CLOSEST_KNOTS_S)) return [];
    const next = knotsUtcS.findIndex((knotS) => knotS > utcS);
    if (next < 1) return [];
    const [from, to] = [onCurve(knotsUtcS[next - 1]), onCurve(knotsUtcS[next])];
    const lineTecu = from.tecu + ((to.tecu - from.tecu) * (utcS - from.utcS)) / (to.utcS - from.utcS);
    return { utcS, tecu: Math.abs(tecu - lineTecu) || 0 };
  });
}

/**
 * Knots an hour apart turn a pulse into a ramp, which peaks late and too high. So where a trial fit misses a change that
 * most rays share, knots are added at the worst misses in turn (Ramer-Douglas-Peucker). Undefined if it misses none.
 */
export function finerKnotsUtcS(
  knotsUtcS: number[],
  observables: Observable[],
  residualsTecu: Float64Array,
): number[] | undefined {
  const curve = sharedMisfit(observables, residualsTecu);
  const worstWith = (own: number[]): Point | undefined => greatest(missesOf(curve, own), ({ tecu }) => tecu);
  if ((worstWith(knotsUtcS)?.tecu ?? 0) < MISFIT.leastTecu) return undefined;
  // The field holds still after the newest data, as so fast a change cannot be extrapolated.
  const newestUtcS = curve[curve.length - 1].utcS;
  let finer = [...knotsUtcS.filter((utcS) => utcS < newestUtcS - CLOSEST_KNOTS_S), newestUtcS];
  while (finer.length < MOST_KNOTS) {
    const worst = worstWith(finer);
    if (!worst || worst.tecu < MISFIT.thenTecu) break;
    finer = [...finer, worst.utcS].sort((a, b) => a - b);
  }
  return finer;
}
