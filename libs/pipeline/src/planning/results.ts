import { DAY_S, floorTo, hullOf, MINUTE_S, multiplesBetween, overlap, type Span } from '@ionogrid/gnss';
import { BIAS_WINDOW_S, mapWindow, PROFILES, type Reach, spanTouchedBy } from '@ionogrid/ionosphere';
import type { Product } from '@ionogrid/store';
import { BIAS_JOBS, type Job, type Model } from '../jobs/job-kinds';

export type ResultName = `${Model}-window` | `${Model}-biases` | 'map' | 'layered-model' | 'day-files';
export type Input = 'pierce-points' | 'published-biases' | ResultName;

/** The stretch of an input that a result reads, around its own time. */
interface Read extends Reach {
  /** New input brings results into being. Without this, it only revises those that are known. */
  creates?: true;
}

/** A series of results, one at each multiple of `everyS`. */
export interface Result {
  everyS: number;
  /** Each stands for `everyS`, from this long after its time. */
  lagS?: number;
  reads: Partial<Record<Input, Read>>;
  /** Whether the product has a use for the one of that time. */
  isWanted(timeS: number): boolean;
  job(timeS: number): Job;
}

export type Results = Partial<Record<ResultName, Result>>;

const AT_ITS_TIME: Reach = { beforeS: 0, afterS: 1 };

export function cadenceSOf(product: Product): number {
  return product.settings.cadenceMinutes * MINUTE_S;
}

export function isLayered({ profile, settings }: Product): boolean {
  return PROFILES[profile].layered !== undefined && settings.layered !== false;
}

/** What a product makes, and what each of those reads. A new kind of input or result is one entry here. */
export function resultsOf(product: Product): Results {
  const { id, output } = product;
  const profile = PROFILES[product.profile];
  const span = product.span ?? { fromS: -Infinity, toS: Infinity };
  const atEachEpoch = {
    everyS: cadenceSOf(product),
    isWanted: (epochS: number) => epochS >= span.fromS && epochS < span.toS,
  };

  const biasesOf = (model: Model): Results => ({
    [`${model}-window`]: {
      everyS: BIAS_WINDOW_S,
      reads: { 'pierce-points': { beforeS: 0, afterS: BIAS_WINDOW_S, creates: true } },
      isWanted: () => true,
      job: (startS) => ({ kind: BIAS_JOBS[model].reduce, product: id, startS }),
    } satisfies Result,
    [`${model}-biases`]: {
      everyS: profile.biasPeriodS,
      lagS: profile.biasLagS,
      reads: {
        [`${model}-window`]: { beforeS: profile.biasesBeforeS, afterS: profile.biasesAfterS, creates: true },
        'published-biases': AT_ITS_TIME,
      },
      isWanted: (fromS) => overlap({ fromS, toS: fromS + profile.biasLagS + profile.biasPeriodS }, span),
      job: (fromS) => ({ kind: BIAS_JOBS[model].solve, product: id, fromS }),
    } satisfies Result,
  });

  return {
    ...biasesOf('map'),
    ...(isLayered(product) && biasesOf('layered')),
    map: {
      ...atEachEpoch,
      reads: {
        'pierce-points': { beforeS: profile.beforeS, afterS: profile.afterS, creates: true },
        'map-biases': AT_ITS_TIME,
        'published-biases': AT_ITS_TIME,
      },
      job: (epochUtcS) => ({ kind: 'solve-map', product: id, epochUtcS }),
    },
    // With the model turned off, its job still follows each map, to withdraw what an earlier setting left.
    'layered-model': profile.layered && {
      ...atEachEpoch,
      reads: {
        map: AT_ITS_TIME,
        ...(isLayered(product) && { 'pierce-points': profile.layered, 'layered-biases': AT_ITS_TIME }),
      },
      job: (epochUtcS) => ({ kind: 'plan-layers', product: id, epochUtcS }),
    },
    // A midnight map ends one day's file and starts the next's. A run writes no file for such a map alone.
    'day-files': {
      everyS: DAY_S,
      reads: { map: { beforeS: 0, afterS: DAY_S + 1, creates: true } },
      isWanted: (dayS) => !!output && dayS + DAY_S > span.fromS && (dayS < span.toS - 1 || span.fromS === span.toS - 1),
      job: (dayUtcS) => ({ kind: 'publish-day', product: id, dayUtcS }),
    },
  };
}

/** The times of the results that read a stretch of an input: those that it creates, and those of `knownS`. */
export function timesReading(result: Result, input: Input, changed: Span, knownS: number[] = []): number[] {
  const read = result.reads[input];
  if (!read) return [];
  const { fromS, toS } = spanTouchedBy(read, changed);
  const createdS = read.creates ? multiplesBetween(fromS, toS - 1, result.everyS) : [];
  return [...new Set([...createdS, ...knownS.filter((timeS) => timeS >= fromS && timeS < toS)])].filter(
    result.isWanted,
  );
}

/** What the result of a time stands for. */
export function spanCoveredBy({ everyS, lagS = 0 }: Result, timeS: number): Span {
  return { fromS: timeS + lagS, toS: timeS + lagS + everyS };
}

/** The time of the result that stands for an instant. */
export function timeCovering({ everyS, lagS = 0 }: Result, instantS: number): number {
  return floorTo(instantS - lagS, everyS);
}

/** The observations that a result rests on, through all that it reads. */
export function observationsBehind(results: Results, name: ResultName, timeS: number): Span {
  const reads = Object.entries(results[name]?.reads ?? {}) as [Input, Read][];
  return hullOf(
    reads.flatMap(([input, reach]) => {
      const read = mapWindow(reach, timeS);
      if (input === 'pierce-points') return read;
      if (input === 'published-biases') return [];
      return [read.fromS, read.toS - 1].map((endS) =>
        observationsBehind(results, input, timeCovering(results[input] as Result, endS)),
      );
    }),
  );
}
