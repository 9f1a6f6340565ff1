import { DAY_S, floorTo, HOUR_S, hullOf, multiplesBetween, overlap, type Span, widenedBy } from '@ionogrid/gnss';
import { PROFILES, spanTouchedBy } from '@ionogrid/ionosphere';
import { type DroppedDay, LONGEST_ARC_S, LONGEST_REACH_S, type Product } from '@ionogrid/store';
import { type Job, modelOf } from '../jobs/job-kinds';
import type { Change, SourceChange } from './changes';
import { observationsBehind, type ResultName, resultsOf } from './results';

/** What retention has dropped near some work, and whether an operator's replay or run asks for that work. */
export interface Losses {
  dropped: DroppedDay[];
  isAsked: boolean;
}

/** What a job makes, and for which time. Undefined for a job that replaces no result. */
export function targetOf(job: Job): { name: ResultName | 'slot'; timeS: number } | undefined {
  switch (job.kind) {
    case 'level':
    case 'locate':
      return { name: 'slot', timeS: job.slotGpsS };
    case 'reduce-window':
    case 'reduce-layered-window':
      return { name: `${modelOf(job.kind)}-window`, timeS: job.startS };
    case 'solve-biases':
    case 'solve-layered-biases':
      return { name: `${modelOf(job.kind)}-biases`, timeS: job.fromS };
    case 'solve-map':
      return { name: 'map', timeS: job.epochUtcS };
    case 'plan-layers':
    case 'solve-tile':
      return { name: 'layered-model', timeS: job.epochUtcS };
    case 'publish-day':
      return { name: 'day-files', timeS: job.dayUtcS };
    default:
      return undefined;
  }
}

/**
 * Whether a job's result must be left as it is:
 * - A result that rested on dropped observations is final, until they are all there again. One that comes after the
 *   maps of the time of the drop never had them, and is made from what there is.
 * - Late data on a dropped day goes no further, and dropped maps are not made again, unless an operator asks.
 * - A day's files are final until its dropped maps are all there again.
 */
export function isFinal(job: Job, product: Product | undefined, { dropped, isAsked }: Losses): boolean {
  const target = dropped.length ? targetOf(job) : undefined;
  if (!target) return false;
  const { name, timeS } = target;
  const isOwnDay = ({ fromS }: DroppedDay): boolean => fromS === floorTo(timeS, DAY_S);
  if (name === 'slot' || !product)
    return !isAsked && dropped.some((day) => day.group === 'observations' && isOwnDay(day));

  const results = resultsOf(product);
  // A map and its layered model stay together, and the model reads more.
  const behind = observationsBehind(
    results,
    name === 'map' && results['layered-model'] ? 'layered-model' : name,
    timeS,
  );
  return dropped.some((day) => {
    const madeUntilS = day.made ? (day.made[product.id]?.toS ?? -Infinity) : Infinity;
    if (day.group === 'observations') return name !== 'day-files' && overlap(behind, day) && timeS < madeUntilS;
    if (name.endsWith('-window') || madeUntilS === -Infinity) return false;
    if (name === 'day-files') return isOwnDay(day);
    // A solution is dropped with its day's maps, and a map just after midnight may read the one of the day before.
    const lagS = name.endsWith('-biases') ? 0 : PROFILES[product.profile].biasLagS;
    return !isAsked && overlap({ fromS: timeS - lagS, toS: timeS + 1 }, day);
  });
}

/** Published DCBs bring no samples. So they revise nothing whose observations are partly gone, even if it came after the drop. */
export function lossesAsTheyBear(change: Change, losses: Losses): Losses {
  if (change.changed !== 'input' || change.input !== 'published-biases') return losses;
  return {
    ...losses,
    dropped: losses.dropped.map((day) => (day.group === 'observations' ? { ...day, made: null } : day)),
  };
}

/** When an operator brings back some of a dropped day, or of the arcs that run into it, a job checks whether it is whole again. */
export function checksAfter(change: Change, { dropped, isAsked }: Losses): Job[] {
  const group =
    change.changed === 'pierce-points'
      ? 'observations'
      : change.changed === 'input' && change.input === 'map' && 'maps';
  return dropped
    .filter(
      (day) =>
        isAsked &&
        day.group === group &&
        overlap({ ...day, fromS: day.fromS - (group === 'maps' ? 0 : LONGEST_ARC_S) }, change as Span),
    )
    .map(({ fromS }) => ({ kind: 'restore-day', dayUtcS: fromS }));
}

/** To the hour, the span of the final maps and dropped days that a source's new data would have entered. */
export function finalSpanReachedBy(change: SourceChange, products: Product[], losses: Losses): Span | undefined {
  if (losses.isAsked) return undefined;
  const lostDays = losses.dropped.filter(
    (day) => day.group === 'observations' && change.data === 'observations' && overlap(day, change),
  );
  const ofMaps = products.flatMap((product) => {
    const touched = change.data === 'DCBs' ? change : spanTouchedBy(PROFILES[product.profile], change);
    return losses.dropped.flatMap((day) => {
      const made = day.made ? day.made[product.id] : widenedBy(day, LONGEST_REACH_S);
      if (!made || (day.group === 'maps' && change.data === 'DCBs')) return [];
      return multiplesBetween(Math.max(touched.fromS, made.fromS), Math.min(touched.toS, made.toS) - 1, HOUR_S)
        .filter((epochUtcS) =>
          isFinal({ kind: 'solve-map', product: product.id, epochUtcS }, product, { ...losses, dropped: [day] }),
        )
        .map((epochS) => ({ fromS: epochS, toS: epochS + 1 }));
    });
  });
  return lostDays.length || ofMaps.length ? hullOf([...lostDays, ...ofMaps]) : undefined;
}
