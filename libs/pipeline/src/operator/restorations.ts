import { DAY_S, multiplesBetween, overlap, type Span, widenedBy } from '@ionogrid/gnss';
import { namedSource } from '@ionogrid/outputs';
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
import { groups } from 'd3-array';
import type { Job } from '../jobs/job-kinds';
import { isFinal } from '../planning/finality';
import { Planner } from '../planning/planner';
import { type LostRevision, lostRevisionOf, revisionAsOf, type TakenOut } from './lost-revisions';
import { deliveryOfRange, reportedDeliveriesOf } from './reported-deliveries';

export interface RestorationRequest extends Span, Scope {
  /** Take the revisions of this time, in place of judging which were lost. */
  asOfUtcS?: number;
}

export interface LostMap extends LostRevision {
  product: Product;
  epochUtcS: number;
}

/** Puts earlier revisions of final maps back. Maps whose data is still there need a replay instead. */
export class Restorations {
  constructor(private readonly db: Database) {}

  async find({ asOfUtcS, ...request }: RestorationRequest): Promise<LostMap[]> {
    const days = new DroppedDays(this.db);
    const unrecordedS = new Set(await days.unrecorded());
    const dropped = (await days.overlapping(widenedBy(request, LONGEST_REACH_S))).filter(
      ({ group, fromS }) => group === 'observations' && (asOfUtcS !== undefined || unrecordedS.has(fromS)),
    );
    const reached = dropped.map((day) => widenedBy(day, LONGEST_REACH_S));
    const daysS = [...new Set(reached.flatMap(({ fromS, toS }) => multiplesBetween(fromS, toS - 1, DAY_S)))];
    const withdrawals = await this.withdrawals();
    const lost: LostMap[] = [];
    for (const product of (await new Products(this.db).all()).filter((one) => isIn(request, one))) {
      for (const dayS of daysS) {
        const span = { fromS: Math.max(dayS, request.fromS), toS: Math.min(dayS + DAY_S, request.toS) };
        const losses = {
          dropped: dropped.filter((day) => overlap(day, widenedBy(span, LONGEST_REACH_S))),
          isAsked: false,
        };
        for (const [epochUtcS, revisions] of groups(
          await new Maps(this.db).history(product.id, span),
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
      const batch = await new Batches(this.db).start(session, 'restoration', { maps: maps.length });
      await new Planner(this.db).request(session, jobs, { batches: [batch], background: true });
      return batch;
    });
  }

  private async withdrawals(): Promise<TakenOut[]> {
    const all: TakenOut[] = [];
    for (const { createdUtcS, undoneUtcS, station, fromS, toS, files } of await new WithdrawalRecords(this.db).list()) {
      const deliveries = station ? [deliveryOfRange(station, { fromS: fromS ?? 0, toS: toS ?? 0 })] : [];
      for (const file of files) deliveries.push(...reportedDeliveriesOf(await namedSource(this.db, [file])));
      if (!undoneUtcS) all.push({ createdUtcS, deliveries });
    }
    return all;
  }
}
