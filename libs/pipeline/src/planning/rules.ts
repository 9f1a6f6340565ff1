import { floorTo, shortNameOf, SLOT_S, slotsReachedFrom, type Span } from '@ionogrid/gnss';
import type { Product } from '@ionogrid/store';
import { BIAS_JOBS, type Job, MODELS } from '../jobs/job-kinds';
import type { Change, InputChange } from './changes';
import { jobsOfReplay } from './replay-rules';
import { type ResultName, resultsOf, timesReading } from './results';

/**
 * What must be redone after a change.
 *
 * Some changes give a job that only looks up what is stored, and reports the change again with that (`look-ups.ts`).
 * It runs after the commit, so whatever it misses is made later, from the new data.
 */
export function jobsAfter(change: Change): Job[] {
  switch (change.changed) {
    case 'observations':
    case 'channels': {
      const { station, slotGpsS, dueUtcS, tailFromS } = change;
      return [{ kind: 'level', station, slotGpsS, dueUtcS, tailFromS }];
    }
    case 'open-arcs':
      return [{ kind: 'level', station: change.station, slotGpsS: change.slotGpsS + SLOT_S }];
    case 'arcs':
    case 'geometry':
    case 'newest':
      return [{ kind: 'locate', station: change.station, slotGpsS: change.slotGpsS, tailFromS: change.tailFromS }];
    case 'place':
      return [{ kind: 'identify', shortName: shortNameOf(change.station), slotGpsS: change.slotGpsS }];
    case 'station-settings':
      return [{ kind: 'identify', shortName: shortNameOf(change.station) }];
    case 'orbits':
      return slotsReachedFrom(change.timesGpsS).map((slotGpsS) => ({ kind: 'chart-sky', slotGpsS }));
    case 'orbit-gap':
      return [{ kind: 'chart-sky', slotGpsS: change.slotGpsS }];
    case 'sky':
      return [{ kind: 'announce-sky', slotGpsS: change.slotGpsS }];
    case 'pierce-points':
      return [{ kind: 'plan', slotGpsS: floorTo(change.fromS, SLOT_S), fromS: change.fromS, toS: change.toS }];
    case 'bias-solution':
      return [{ kind: BIAS_JOBS[change.model].announce, product: change.product.id, fromS: change.fromS }];
    case 'input':
      return jobsReading(change);
    case 'source-use':
      return [{ kind: 'rework-source', source: change.source }];
    case 'station-range':
      return [{ kind: 'rework-range', ids: change.ids, fromS: change.fromS, toS: change.toS }];
    case 'restored-day':
      return jobsRestingOn(change.product, change);
    case 'replay':
      return jobsOfReplay(change);
    // The planner has looked the first up before it asks here, and the second is only to be reported.
    case 'published-biases':
    case 'source':
      return [];
  }
}

/** The results that read the changed stretch, as `results.ts` lists them. */
function jobsReading({ product, input, known = {}, ...changed }: InputChange): Job[] {
  const results = resultsOf(product);
  const timesOf = (name: ResultName): number[] =>
    results[name] ? timesReading(results[name], input, changed, known[name]) : [];
  // A map that is solved again reports a change of its own, which its layered model follows.
  const remapped = new Set(timesOf('map'));
  return Object.entries(results).flatMap(([name, result]) =>
    timesOf(name as ResultName)
      .filter((timeS) => name !== 'layered-model' || !remapped.has(timeS))
      .map((timeS) => result.job(timeS)),
  );
}

/** These results were final, and may have missed any change. So each is made again, whether or not its inputs then differ. */
function jobsRestingOn(product: Product, { fromS, toS }: Span): Job[] {
  const results = resultsOf(product);
  const ofBiases = MODELS.flatMap((model): Job[] => {
    const biases = results[`${model}-biases`];
    return (biases ? timesReading(biases, `${model}-window`, { fromS, toS }) : []).flatMap((timeS) => [
      { kind: BIAS_JOBS[model].solve, product: product.id, fromS: timeS },
      ...jobsAfter({ changed: 'bias-solution', model, product, fromS: timeS }),
    ]);
  });
  return [...jobsAfter({ changed: 'pierce-points', fromS, toS }), ...ofBiases];
}
