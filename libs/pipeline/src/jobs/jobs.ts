import { DAY_S, floorTo, HOUR_S, MINUTE_S, SLOT_S, type Span } from '@ionogrid/gnss';
import { BIAS_WINDOW_S, biasSpan, biasTimeOf, mapWindow, PROFILES, type Reach } from '@ionogrid/ionosphere';
import type { Product, WorkRequest } from '@ionogrid/store';
import { type GrownSlot, type Job, type JobKind, type JobOf, KINDS } from './job-kinds';

/* The one place that decides each job's identity, queue and turn. */

const ALL_TIME: Span = { fromS: 0, toS: Number.MAX_SAFE_INTEGER };
/**
 * How long a job waits for upstream work. On the last hour's data it hardly waits. On older data it waits for a bulk
 * load to finish.
 */
const PATIENCE_S = { fresh: 2, old: 1800 };
/** A profile whose window extends past the epoch waits this much longer, for the last hourly files to arrive. */
const STRAGGLERS_S = 30 * MINUTE_S;
/** No realtime map takes an even hour's DCBs for ten minutes. So they are due this much later than that hour's map, and do not delay it. */
const BIASES_AFTER_MAP_S = 15;

/** Requests with the same names merge. The span runs from the earliest data that the job may change to the latest that it rests on. */
type Turn = Span & Partial<WorkRequest> & { names: (string | number)[] };

type ProductJob = Extract<Job, { product: number }>;

function keyOf(kind: JobKind, names: (string | number)[]): string {
  return [kind, ...names].join(' ');
}

function stamp(seconds: number): string {
  return new Date(seconds * 1000).toISOString().slice(0, 16);
}

function spanFrom(fromS: number, lengthS: number): Span {
  return { fromS, toS: fromS + lengthS };
}

/** The spans of requests merge, so a job's starts after its slot only if each of them was for the tail. */
function spanOfSlot({ slotGpsS, tailFromS = slotGpsS }: GrownSlot): Span {
  return { fromS: tailFromS, toS: slotGpsS + SLOT_S };
}

/** Each archive has a queue of its own, so that a slow one takes no turn from other work. */
export function archiveQueue(archive: string): string {
  return `archive.${archive.replace(/[^\w.-]/g, '_')}`;
}

/** A replay's later tries have keys of their own, since a job cannot put itself off. */
function turnOfFetch({ file, replayTry = 1, dueUtcS }: JobOf<'fetch'>): Turn {
  const { archive, station = 'all', fromS, toS } = file;
  const names = [
    archive,
    station,
    ...(file.isPackedDay ? ['day'] : []),
    stamp(fromS),
    ...(replayTry > 1 ? ['try', replayTry] : []),
  ];
  return { names, fromS, toS, dueUtcS, patienceS: 0, host: archiveQueue(archive) };
}

function turnOfData(job: Exclude<Job, ProductJob>, nowS: number): Turn {
  switch (job.kind) {
    case 'backfill':
      return { names: [job.station ?? 'all', stamp(job.fromS), stamp(job.toS)], fromS: job.fromS, toS: job.toS };
    case 'collect':
      return { names: [job.path], ...ALL_TIME, host: job.host };
    case 'fetch':
      return turnOfFetch(job);
    case 'rework-source':
      return { names: [job.source], ...ALL_TIME };
    case 'rework-range':
      return { names: [job.ids[0], job.fromS, job.toS], fromS: job.fromS, toS: job.toS };
    case 'chart-sky':
    case 'announce-sky':
      return { names: [stamp(job.slotGpsS)], ...spanFrom(job.slotGpsS, SLOT_S) };
    case 'level': {
      const afterKey = keyOf('level', [job.station, stamp(job.slotGpsS - SLOT_S)]);
      return {
        names: [job.station, stamp(job.slotGpsS)],
        ...spanOfSlot(job),
        afterKey,
        dueUtcS: job.dueUtcS,
      };
    }
    case 'locate':
      return { names: [job.station, stamp(job.slotGpsS)], ...spanOfSlot(job) };
    case 'identify': {
      const day = job.slotGpsS === undefined ? [] : [stamp(floorTo(job.slotGpsS, DAY_S))];
      return { names: [job.shortName, ...day], ...spanFrom(job.slotGpsS ?? floorTo(nowS, SLOT_S), SLOT_S) };
    }
    case 'plan':
      return { names: [stamp(job.slotGpsS)], fromS: job.fromS, toS: job.toS };
    case 'restore-day':
      return { names: [stamp(job.dayUtcS)], ...spanFrom(job.dayUtcS, DAY_S) };
    // A replay's day starts once the day two before it is finished, so that early and late stages both have work.
    case 'replay-day': {
      const turn = { waitsBeforeS: job.dayUtcS - DAY_S, patienceS: DAY_S, optional: true };
      return { names: [job.replay, stamp(job.dayUtcS)], ...spanFrom(job.dayUtcS, DAY_S), ...turn };
    }
  }
}

function turnOfProduct(job: ProductJob, product: Product, nowS: number): Turn {
  const profile = PROFILES[product.profile];
  const namesAt = (timeS: number): string[] => [product.region, product.profile, stamp(timeS)];
  // A run has all its data, and waits for no clock.
  const at = (timeS: number, span: Span, more?: Partial<WorkRequest>): Turn => ({
    ...{ names: namesAt(timeS), ...span, ...more },
    ...(product.span && { patienceS: PATIENCE_S.old, dueUtcS: undefined }),
  });
  // Estimation follows the clock: it is due when the last of its data should have come, and waits for no station.
  // A realtime map that is 7 minutes late may wait 7 more for upstream work, or catching up would solve the last hour over and over.
  const estimation = (timeS: number, span: Span, laterS = 0): Turn =>
    profile.afterS === 0
      ? at(timeS, span, {
          dueUtcS: span.toS + laterS,
          patienceS: Math.max(PATIENCE_S.fresh, Math.min(nowS - span.toS, PATIENCE_S.old)),
        })
      : at(timeS, span, { dueUtcS: span.toS + STRAGGLERS_S, patienceS: PATIENCE_S.old });
  // From an epoch to the end of its window's data, or of its biases' if that is later.
  const ofEpoch = (fromS: number, reach: Reach = profile): Turn =>
    estimation(fromS, {
      fromS,
      toS: Math.max(mapWindow(reach, fromS).toS, biasSpan(profile, biasTimeOf(profile, fromS)).toS),
    });

  switch (job.kind) {
    case 'reduce-window':
    case 'reduce-layered-window':
      return estimation(job.startS, spanFrom(job.startS, BIAS_WINDOW_S), BIASES_AFTER_MAP_S);
    case 'solve-biases':
    case 'solve-layered-biases':
      return estimation(job.fromS, { fromS: job.fromS - 1, toS: biasSpan(profile, job.fromS).toS }, BIASES_AFTER_MAP_S);
    case 'plan-maps':
    case 'plan-models':
      return { names: namesAt(job.fromS), ...spanFrom(job.fromS - 1, 1), patienceS: 0 };
    case 'solve-map':
      return job.isRetired ? at(job.epochUtcS, spanFrom(job.epochUtcS, 0)) : ofEpoch(job.epochUtcS);
    case 'restore-map':
      return at(job.epochUtcS, spanFrom(job.epochUtcS, 0), { patienceS: 0 });
    // The newest map has already waited for upstream work, so its layered model need not.
    case 'plan-layers': {
      const turn = ofEpoch(job.epochUtcS, profile.layered);
      return (turn.patienceS ?? 0) < MINUTE_S ? { ...turn, patienceS: 0 } : turn;
    }
    // The job that planned the tiles has already waited for upstream work, so a tile need not.
    case 'solve-tile':
      return { names: [...namesAt(job.epochUtcS), job.tile], ...spanFrom(job.epochUtcS, 0), patienceS: 0 };
    // A run's pictures share one colour scale, so they wait for its last map.
    case 'publish-day': {
      const toS = product.span?.toS ?? Math.min(job.dayUtcS + DAY_S + 1, nowS);
      return at(job.dayUtcS, { fromS: job.dayUtcS, toS }, { host: product.output?.host });
    }
    case 'draw-map':
      return at(job.epochUtcS, spanFrom(job.epochUtcS, 0), { host: product.output?.host });
  }
}

/** The ledger's row for a job. One of a product needs that product. */
export function requestOf(job: Job, product?: Product, nowS = Date.now() / 1000): WorkRequest {
  const { names, ...turn } = 'product' in job ? turnOfProduct(job, product as Product, nowS) : turnOfData(job, nowS);
  const { stage, rank } = KINDS[job.kind];
  const patienceS = Math.abs(nowS - turn.toS) < HOUR_S ? PATIENCE_S.fresh : PATIENCE_S.old;
  return { key: keyOf(job.kind, names), job, stage, rank, patienceS, ...turn };
}
