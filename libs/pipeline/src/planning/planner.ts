import { DAY_S, hullOf, isoDate, type Span, widenedBy } from '@ionogrid/gnss';
import {
  Batches,
  DroppedDays,
  type Lane,
  LateData,
  Ledger,
  LONGEST_REACH_S,
  type Product,
  Products,
  type Session,
  type WorkRequest,
} from '@ionogrid/store';
import { Injectable, Optional } from '@nestjs/common';
import type { Job } from '../jobs/job-kinds';
import { requestOf } from '../jobs/jobs';
import { ProcessSettings } from '../process/settings';
import type { Change, Outcome, SourceChange } from './changes';
import { checksAfter, finalSpanReachedBy, isFinal, type Losses, lossesAsTheyBear, targetOf } from './finality';
import { LookUps } from './look-ups';
import { jobsAfter } from './rules';

export const LIVE: Lane = { batches: [], background: false };

type ProductOf = (job: Job) => Product | undefined;

function spansOf(jobs: Job[]): Span[] {
  return jobs.flatMap((job) => targetOf(job) ?? []).map(({ timeS }) => ({ fromS: timeS, toS: timeS + 1 }));
}

function lateWords({ data }: SourceChange, { fromS, toS }: Span): string {
  const [first, last] = [isoDate(fromS), isoDate(toS - 1)];
  return (
    `Its ${data} came too late for the maps of ${first === last ? first : `${first} to ${last}`}. Those are final, as retention has dropped ` +
    `data that they rest on. To use it, bring that data back: ionogrid replay --from ${first} --to ${isoDate(toS - 1 + DAY_S)}`
  );
}

/** Turns changes into jobs, for live data, runs, replays and withdrawals alike. It loads what the rules need, and applies them. */
@Injectable()
export class Planner {
  constructor(
    private readonly lookUps: LookUps,
    private readonly products: Products,
    private readonly ledger: Ledger,
    private readonly droppedDays: DroppedDays,
    private readonly batches: Batches,
    private readonly lateData: LateData,
    @Optional() private readonly settings?: ProcessSettings,
  ) {}

  /** Call in the transaction that makes the changes. */
  async request(session: Session, outcome: Outcome, lane: Lane): Promise<void> {
    await this.ledger.request(session, await this.plan(session, outcome, lane.batches), lane);
  }

  /** `isAsked` is for a replay that has no batch yet. */
  async plan(session: Session, outcome: Outcome, batches: number[], isAsked?: true): Promise<WorkRequest[]> {
    const changes: Change[] = [];
    for (const change of outcome.filter((one) => 'changed' in one)) {
      if (change.changed !== 'published-biases') changes.push(change);
      else changes.push(...(await this.lookUps.ofPublishedBiases(session, change.served, batches)));
    }
    const [parts, caused] = [outcome.filter((one) => 'kind' in one), changes.map(jobsAfter)];
    const all = [...parts, ...caused.flat()];
    const losses = await this.lossesNear(
      session,
      [...spansOf(all), ...changes.filter((one) => 'toS' in one)],
      batches,
      isAsked,
    );
    const [productOf, nowS] = [await this.productsOf(session, all), Date.now() / 1000];
    await this.reportLate(session, changes, losses);
    const requestsOf = (jobs: Job[], own: Losses): WorkRequest[] =>
      jobs.filter((job) => !isFinal(job, productOf(job), own)).map((job) => requestOf(job, productOf(job), nowS));
    return [
      ...requestsOf(parts, losses),
      ...changes.flatMap((change, at) =>
        requestsOf([...caused[at], ...checksAfter(change, losses)], lossesAsTheyBear(change, losses)).map((request) =>
          change.changed === 'replay' ? { ...request, optional: true } : request,
        ),
      ),
    ];
  }

  /** For each job, whether its result is final now. In a transaction, the answer holds until that ends. */
  async areFinal(session: Session, jobs: Job[], batches: number[]): Promise<boolean[]> {
    const losses = await this.lossesNear(session, spansOf(jobs), batches);
    const productOf = await this.productsOf(session, losses.dropped.length ? jobs : []);
    return jobs.map((job) => isFinal(job, productOf(job), losses));
  }

  private async lossesNear(session: Session, spans: Span[], batches: number[], isAsked?: true): Promise<Losses> {
    const dropped = spans.length
      ? await this.droppedDays.overlapping(widenedBy(hullOf(spans), LONGEST_REACH_S), session)
      : [];
    return {
      dropped,
      isAsked: isAsked ?? (dropped.length > 0 && (await this.batches.askForResults(session, batches))),
    };
  }

  private async productsOf(session: Session, jobs: Job[]): Promise<ProductOf> {
    const ids = [...new Set(jobs.flatMap((job) => ('product' in job ? job.product : [])))];
    const products = ids.length ? await this.products.withIds(ids, session) : [];
    return (job) => ('product' in job ? products.find(({ id }) => id === job.product) : undefined);
  }

  private async reportLate(session: Session, changes: Change[], losses: Losses): Promise<void> {
    const sources = losses.dropped.length ? changes.filter((change) => change.changed === 'source') : [];
    const products = sources.length ? await this.products.following([], session) : [];
    for (const change of sources) {
      const reached = finalSpanReachedBy(change, products, losses);
      const problem = reached && lateWords(change, reached);
      if (problem && (await this.lateData.note(session, change.location, problem)))
        this.settings?.log.warn({ file: change.location }, problem);
    }
  }
}
