import { DAY_S, multiplesBetween, overlap, type Span, widenedBy } from '@ionogrid/gnss';
import {
  Batches,
  Database,
  DroppedDays,
  isIn,
  LONGEST_REACH_S,
  Maps,
  type Product,
  Products,
  type Scope,
  WithdrawalRecords,
} from '@ionogrid/store';
import { Injectable } from '@nestjs/common';
import { groups } from 'd3-array';
import type { Job } from '../jobs/job-kinds';
import { isFinal } from '../planning/finality';
import { Planner } from '../planning/planner';
import { type LostRevision, lostRevisionOf, revisionAsOf, type TakenOut } from './lost-revisions';
import { deliveryOfRange, reportedDeliveriesOf } from './reported-deliveries';
import { Traces } from './traces';

export interface RestorationRequest extends Span, Scope {
  /** Take the revisions of this time, in place of judging which were lost. */
  asOfUtcS?: number;
}

export interface LostMap extends LostRevision {
  product: Product;
  epochUtcS: number;
}

/** Puts earlier revisions of final maps back. Maps whose data is still there need a replay instead. */
@Injectable()
export class Restorations {
  constructor(
    private readonly db: Database,
    private readonly planner: Planner,
    private readonly traces: Traces,
    private readonly droppedDays: DroppedDays,
    private readonly products: Products,
    private readonly maps: Maps,
    private readonly batches: Batches,
    private readonly withdrawalRecords: WithdrawalRecords,
  ) {}

  async find({ asOfUtcS, ...request }: RestorationRequest): Promise<LostMap[]> {
    const unrecordedS = new Set(await this.droppedDays.unrecorded());
    const dropped = (await this.droppedDays.overlapping(widenedBy(request, LONGEST_REACH_S))).filter(
      ({ group, fromS }) => group === 'observations' && (asOfUtcS !== undefined || unrecordedS.has(fromS)),
    );
    const reached = dropped.map((day) => widenedBy(day, LONGEST_REACH_S));
    const daysS = [...new Set(reached.flatMap(({ fromS, toS }) => multiplesBetween(fromS, toS - 1, DAY_S)))];
    const withdrawals = await this.withdrawals();
    const lost: LostMap[] = [];
    for (const product of (await this.products.all()).filter((one) => isIn(request, one))) {
      for (const dayS of daysS) {
        const span = { fromS: Math.max(dayS, request.fromS), toS: Math.min(dayS + DAY_S, request.toS) };
        const losses = {
          dropped: dropped.filter((day) => overlap(day, widenedBy(span, LONGEST_REACH_S))),
          isAsked: false,
        };
        for (const [epochUtcS, revisions] of groups(
          await this.maps.history(product.id, span),
          (one) => one.epochUtcS,
        )) {
          const found =
            asOfUtcS === undefined
              ? lostRevisionOf(revisions, product, withdrawals)
              : revisionAsOf(revisions, asOfUtcS);
          if (found && isFinal({ kind: 'solve-map', product: product.id, epochUtcS }, product, losses))
            lost.push({ product, epochUtcS, ...found });
        }
      }
    }
    return lost;
  }

  /** Gives its batch. */
  start(maps: LostMap[]): Promise<number> {
    const jobs = maps.map(({ product, epochUtcS, revision }): Job => ({
      kind: 'restore-map',
      product: product.id,
      epochUtcS,
      revision,
    }));
    return this.db.transaction(async (session) => {
      const batch = await this.batches.start(session, 'restoration', { maps: maps.length });
      await this.planner.request(session, jobs, { batches: [batch], background: true });
      return batch;
    });
  }

  private async withdrawals(): Promise<TakenOut[]> {
    const all: TakenOut[] = [];
    for (const { createdUtcS, undoneUtcS, station, fromS, toS, files } of await this.withdrawalRecords.list()) {
      const deliveries = station ? [deliveryOfRange(station, { fromS: fromS ?? 0, toS: toS ?? 0 })] : [];
      for (const file of files) deliveries.push(...reportedDeliveriesOf(await this.traces.source([file])));
      if (!undoneUtcS) all.push({ createdUtcS, deliveries });
    }
    return all;
  }
}
