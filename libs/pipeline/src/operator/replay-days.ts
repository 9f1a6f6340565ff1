import { DAY_S, floorTo, HOUR_S, hullOf, SLOT_S, type Span, widenedBy } from '@ionogrid/gnss';
import { BIAS_WINDOW_S, biasSpan, biasTimeOf, PROFILES } from '@ionogrid/ionosphere';
import {
  Biases,
  DroppedDays,
  isIn,
  LayeredBiasRecords,
  LONGEST_ARC_S,
  Maps,
  type Product,
  Products,
  ReplayRecords,
  type ReplayRequest,
} from '@ionogrid/store';
import { Injectable } from '@nestjs/common';
import { epochsOfReplay, observationsOfReplay, type ReplayDay, type ReplayedProduct } from '../planning/replay-rules';
import { isLayered } from '../planning/results';
import { type Stage, STAGES } from '../jobs/stages';

/** Maps read observations up to this far from their epochs. */
const WINDOW_REACH_S = 2 * HOUR_S;

export function stagesFrom({ stage }: ReplayRequest): Stage[] {
  return STAGES.slice(STAGES.indexOf(stage as Stage));
}

/** Looks up what is stored of each day of a replay, for the planner. */
@Injectable()
export class ReplayDays {
  constructor(
    private readonly records: ReplayRecords,
    private readonly maps: Maps,
    private readonly droppedDays: DroppedDays,
    private readonly products: Products,
    private readonly biases: Biases,
    private readonly layeredBiases: LayeredBiasRecords,
  ) {}

  async at(request: ReplayRequest, products: Product[], dayUtcS: number): Promise<ReplayDay> {
    const span = { fromS: Math.max(request.fromS, dayUtcS), toS: Math.min(request.toS, dayUtcS + DAY_S) };
    const behind = observationsOfReplay(span, products);
    // The first hours' arcs start on the day before.
    const dropped = await this.droppedDays.overlapping({
      ...behind,
      fromS: floorTo(behind.fromS, DAY_S) - LONGEST_ARC_S,
    });
    const near = widenedBy({ fromS: floorTo(span.fromS, SLOT_S), toS: span.toS }, WINDOW_REACH_S);
    const lost = dropped.filter(({ group }) => group === 'observations');
    const slots = await this.records.storedSlots([near, ...lost], request.station);
    const isFed = slots.some(({ slotGpsS }) => slotGpsS >= near.fromS && slotGpsS < near.toS);
    const solved: ReplayedProduct[] = [];
    for (const product of isFed ? products : []) {
      const storedEpochs = await this.maps.epochs(product.id, epochsOfReplay(span));
      solved.push({ product, storedEpochs, outdatedWindows: await this.outdatedWindows(request, product, span) });
    }
    return {
      ...{ changed: 'replay', ...span, stages: stagesFrom(request), station: request.station, slots, dropped, solved },
      retired: request.station ? [] : await this.retired(request, products, span),
      published: isFed || request.stage === 'publisher' ? products : [],
    };
  }

  /** The products that have left the configuration, with their maps in the span. Runs are left alone. */
  private async retired(request: ReplayRequest, products: Product[], span: Span): Promise<ReplayDay['retired']> {
    if (!products.some(({ live }) => live)) return [];
    const retired: ReplayDay['retired'] = [];
    for (const product of await this.products.all()) {
      if (product.live || product.span || !isIn(request, product)) continue;
      retired.push({ product, storedEpochs: await this.maps.epochs(product.id, epochsOfReplay(span)) });
    }
    return retired;
  }

  private async outdatedWindows(
    request: ReplayRequest,
    product: Product,
    span: Span,
  ): Promise<ReplayedProduct['outdatedWindows']> {
    const [profile, epochs] = [PROFILES[product.profile], epochsOfReplay(span)];
    const needed = hullOf([epochs.fromS, epochs.toS - 1].map((epoch) => biasSpan(profile, biasTimeOf(profile, epoch))));
    const outside = [
      { fromS: needed.fromS, toS: request.fromS },
      { fromS: request.toS, toS: needed.toS },
    ];
    const startsS = new Set(
      (await this.records.storedSlots(outside)).map(({ slotGpsS }) => floorTo(slotGpsS, BIAS_WINDOW_S)),
    );
    const outdatedIn = async (biases: Biases): Promise<number[]> => {
      const upToDate = startsS.size ? await biases.upToDateIn(product, needed) : [];
      return [...startsS].filter((startS) => !upToDate.includes(startS));
    };
    return {
      map: await outdatedIn(this.biases),
      layered: isLayered(product) ? await outdatedIn(this.layeredBiases) : [],
    };
  }
}
