import { HOUR_S, overlap, shortNameOf } from '@ionogrid/gnss';
import { mapWindow, PROFILES } from '@ionogrid/ionosphere';
import type { Delivery, PastRevision, Product } from '@ionogrid/store';
import { sum } from 'd3-array';
import { isDeepStrictEqual } from 'node:util';
import { cadenceSOf } from '../planning/results';

/** Retention keeps three days or more, and a map's DCBs reach back a little over two. So it cannot have harmed a map sooner. */
const SOONEST_HARM_S = 20 * HOUR_S;
const ENOUGH_SHARE = 0.95;

/** An operator's withdrawal that is in force. */
export interface TakenOut {
  createdUtcS: number;
  deliveries: Delivery[];
}

export interface LostRevision {
  revision: number;
  /** What became of it. */
  fate: 'withdrawn' | 'replaced';
}

function hasLostData(good: PastRevision, next: PastRevision): boolean {
  const total = ({ samples }: PastRevision): number => sum(Object.values(samples));
  const lacksStation = Object.keys(good.samples).some((station) => !(station in next.samples));
  return (
    lacksStation || total(next) < ENOUGH_SHARE * total(good) || (good.quality === 'good' && next.quality === 'cold')
  );
}

/**
 * Of an epoch's revisions, the last one before release 0.2.0 solved it again from data that was partly gone. That shows
 * as a loss of the map, of stations or of samples, which no setting and no operator's withdrawal explains.
 */
export function lostRevisionOf(
  revisions: PastRevision[],
  product: Product,
  withdrawals: TakenOut[],
): LostRevision | undefined {
  const { epochUtcS } = revisions[0];
  const window = mapWindow(PROFILES[product.profile], epochUtcS);
  const wasTakenOut = (good: PastRevision, byUtcS: number): boolean => {
    const names = Object.keys(good.samples).map(shortNameOf);
    const entered = (one: Delivery): boolean =>
      overlap(one, window) && (!one.station || names.includes(shortNameOf(one.station)));
    return withdrawals.some(
      ({ createdUtcS, deliveries }) =>
        createdUtcS > good.createdUtcS && createdUtcS <= byUtcS && deliveries.some(entered),
    );
  };
  const good = revisions.reduce((last, next) => {
    const mayBeHarmed =
      next.createdUtcS > epochUtcS + SOONEST_HARM_S && isDeepStrictEqual(last.settings, next.settings);
    return mayBeHarmed && hasLostData(last, next) && !wasTakenOut(last, next.createdUtcS) ? last : next;
  });
  if (revisions.some(({ isCurrent }) => isCurrent))
    return good.isCurrent ? undefined : { revision: good.revision, fate: 'replaced' };
  const isStillMade = (product.live || !!product.span) && epochUtcS % cadenceSOf(product) === 0;
  return isStillMade && !wasTakenOut(good, Infinity) ? { revision: good.revision, fate: 'withdrawn' } : undefined;
}

/** The newest revision that had been made by a time, unless it is current. */
export function revisionAsOf(revisions: PastRevision[], utcS: number): LostRevision | undefined {
  const then = revisions.findLast(({ createdUtcS }) => createdUtcS <= utcS);
  if (!then || then.isCurrent) return undefined;
  return { revision: then.revision, fate: revisions.some(({ isCurrent }) => isCurrent) ? 'replaced' : 'withdrawn' };
}
