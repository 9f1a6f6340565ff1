import { DAY_S, floorTo, hullOf, overlap, SLOT_S, type Span } from '@ionogrid/gnss';
import type { DroppedDay, Product, StationSlot } from '@ionogrid/store';
import { type Job, KINDS, type Model, MODELS } from '../jobs/job-kinds';
import type { Stage } from '../jobs/stages';
import { observationsBehind, type Result, resultsOf, timeCovering, timesReading } from './results';

export interface ReplayedProduct {
  product: Product;
  /** Of its current maps. Those of an earlier cadence are among them, and must be withdrawn. */
  storedEpochs: number[];
  /** The starts of the bias windows outside the replay's range that its maps need, and that were reduced with other settings. */
  outdatedWindows: Partial<Record<Model, number[]>>;
}

/** An operator's request to do one day's part of a range again, with what is stored of it. */
export interface ReplayDay extends Span {
  changed: 'replay';
  stages: Stage[];
  station?: string;
  /** Those with observations: in the span, in the hours around it, and on the dropped days. */
  slots: StationSlot[];
  /** The days that its maps rest on, or lie in, of which retention has dropped something. */
  dropped: DroppedDay[];
  solved: ReplayedProduct[];
  /** Products that have left the configuration. */
  retired: Omit<ReplayedProduct, 'outdatedWindows'>[];
  published: Product[];
}

/** A day's IONEX file ends with the map of the next midnight. */
export function epochsOfReplay({ fromS, toS }: Span): Span {
  return { fromS, toS: toS % DAY_S ? toS : toS + 1 };
}

/** The observations that a replay's maps and models rest on, and its own. */
export function observationsOfReplay(span: Span, products: Product[]): Span {
  const { fromS, toS } = epochsOfReplay(span);
  const behind = products
    .map(resultsOf)
    .flatMap((results) =>
      [fromS, toS - 1].map((epochS) =>
        observationsBehind(results, results['layered-model'] ? 'layered-model' : 'map', epochS),
      ),
    );
  return hullOf([span, ...behind]);
}

export function spanOfSlot({ slotGpsS }: Pick<StationSlot, 'slotGpsS'>): Span {
  return { fromS: slotGpsS, toS: slotGpsS + SLOT_S };
}

/** The epochs in a span whose windows reach one of these slots. */
export function epochsWithData(product: Product, { fromS, toS }: Span, slotsGpsS: number[]): number[] {
  const map = resultsOf(product).map as Result;
  const touched = [...new Set(slotsGpsS)].flatMap((slotGpsS) =>
    timesReading(map, 'pierce-points', spanOfSlot({ slotGpsS })),
  );
  return [...new Set(touched)].filter((epochS) => epochS >= fromS && epochS < toS);
}

function jobsSolving({ product, storedEpochs, outdatedWindows }: ReplayedProduct, day: ReplayDay): Job[] {
  const results = resultsOf(product);
  const map = results.map as Result;
  const slotsGpsS = [...new Set(day.slots.map(({ slotGpsS }) => slotGpsS))];
  const epochs = [...new Set([...epochsWithData(product, epochsOfReplay(day), slotsGpsS), ...storedEpochs])].filter(
    map.isWanted,
  );
  const hasLostMaps = (timeS: number): boolean =>
    day.dropped.some(({ group, fromS }) => group === 'maps' && fromS === floorTo(timeS, DAY_S));
  const ofBiases = MODELS.flatMap((model) => {
    const [window, biases] = [results[`${model}-window`], results[`${model}-biases`]];
    if (!window || !biases) return [];
    const withData = timesReading(window, 'pierce-points', day).filter((startS) =>
      slotsGpsS.some((slotS) => timeCovering(window, slotS) === startS),
    );
    // Solutions are dropped with their day's maps.
    const lost = [...new Set(epochs.map((epochS) => timeCovering(biases, epochS)))].filter(hasLostMaps);
    return [...[...withData, ...(outdatedWindows[model] ?? [])].map(window.job), ...lost.map(biases.job)];
  });
  return [...ofBiases, ...epochs.map(map.job)];
}

/** The jobs that start a day of a replay. They leave the day as a fresh run under the present settings would. */
export function jobsOfReplay(day: ReplayDay): Job[] {
  const { station, stages } = day;
  const lost = day.dropped.filter(({ group }) => group === 'observations');
  // A dropped day counts only when it is whole again, so all of it is collected.
  const spans = lost.some((one) => overlap(one, day)) ? lost : [day, ...lost];
  const slots = day.slots.filter((slot) => spans.some((span) => overlap(spanOfSlot(slot), span)));
  // A day that held only orbits is whole with no observations.
  const checked = lost.filter(
    (span) => stages.includes('collector') || slots.some((slot) => overlap(spanOfSlot(slot), span)),
  );
  const all: Job[] = [
    ...spans.map(({ fromS, toS }): Job => ({ kind: 'backfill', fromS, toS, station })),
    ...slots.map((slot): Job => ({ kind: 'level', ...slot })),
    ...[...new Set(slots.map(({ slotGpsS }) => slotGpsS))].map((slotGpsS): Job => ({ kind: 'chart-sky', slotGpsS })),
    ...slots.map((slot): Job => ({ kind: 'locate', ...slot })),
    ...checked.map(({ fromS }): Job => ({ kind: 'restore-day', dayUtcS: fromS })),
    ...day.retired.flatMap(({ product, storedEpochs }) =>
      storedEpochs.map((epochUtcS): Job => ({ kind: 'solve-map', product: product.id, epochUtcS, isRetired: true })),
    ),
    ...day.solved.flatMap((one) => jobsSolving(one, day)),
    ...day.published.flatMap((product) => {
      const files = resultsOf(product)['day-files'] as Result;
      return [floorTo(day.fromS, DAY_S)].filter(files.isWanted).map(files.job);
    }),
  ];
  return all.filter(({ kind }) => stages.includes(KINDS[kind].stage));
}
