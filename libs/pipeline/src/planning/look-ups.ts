import { DAY_S, hullOf, type Span, widenedBy } from '@ionogrid/gnss';
import { PROFILES, spanTouchedBy } from '@ionogrid/ionosphere';
import {
  Biases,
  Maps,
  Observations,
  PiercePoints,
  type Product,
  Products,
  type ServedSpan,
  type Session,
} from '@ionogrid/store';
import { Injectable } from '@nestjs/common';
import type { Model } from '../jobs/job-kinds';
import { type Change, changesOf, type InputChange } from './changes';
import { epochsWithData } from './replay-rules';
import { type Result, resultsOf, spanCoveredBy, timeCovering } from './results';

/** Adds to a change what the rules need to know of the stored data: which stations and results there are. */
@Injectable()
export class LookUps {
  constructor(
    private readonly products: Products,
    private readonly maps: Maps,
    private readonly observations: Observations,
    private readonly piercePoints: PiercePoints,
    private readonly biases: Biases,
  ) {}

  async ofSky(slotGpsS: number): Promise<Change[]> {
    const stations = (await this.observations.stationsIn(slotGpsS)).map((one) => ({ ...one, slotGpsS }));
    return [
      ...changesOf(
        'channels',
        stations.filter(({ needsChannels }) => needsChannels),
      ),
      ...changesOf('geometry', stations),
    ];
  }

  async ofPiercePoints(span: Span, batches: number[]): Promise<Change[]> {
    const changes: Change[] = [];
    for (const product of await this.products.following(batches))
      changes.push(await this.ofPiercePointsFor(product, span));
    return changes;
  }

  async ofPiercePointsFor(product: Product, { fromS, toS }: Span): Promise<InputChange> {
    const profile = PROFILES[product.profile];
    const stored = await this.maps.epochs(product.id, spanTouchedBy(profile.layered ?? profile, { fromS, toS }));
    return {
      changed: 'input',
      product,
      input: 'pierce-points',
      fromS,
      toS,
      known: { map: stored, 'layered-model': stored },
    };
  }

  /** An epoch with data and no map may be being solved, with the DCBs of before. */
  async ofBiasSolution(model: Model, id: number, timeS: number): Promise<Change[]> {
    const product = await this.products.get(id);
    const { beforeS, afterS } = PROFILES[product.profile];
    const served = spanCoveredBy(resultsOf(product)['map-biases'] as Result, timeS);
    const stored = await this.maps.epochs(id, served);
    const slotsGpsS =
      model === 'map'
        ? await this.piercePoints.slotTimesIn({ fromS: served.fromS - beforeS, toS: served.toS + afterS })
        : [];
    const known = { map: [...epochsWithData(product, served, slotsGpsS), ...stored], 'layered-model': stored };
    return [{ changed: 'input', product, input: `${model}-biases`, ...served, known }];
  }

  /** Only a map that has no solution yet takes the published DCBs directly. */
  async ofPublishedBiases(session: Session, served: ServedSpan[], batches: number[]): Promise<Change[]> {
    const span = widenedBy(hullOf(served), 1);
    const changes: Change[] = [];
    for (const product of served.length ? await this.products.following(batches, session) : []) {
      const holding = await this.biases.timesHolding(session, product.id, served);
      const solved = new Set(await this.biases.solvedTimes(session, product.id, widenedBy(span, DAY_S)));
      const solutions = resultsOf(product)['map-biases'] as Result;
      const map = (await this.maps.epochs(product.id, span, session)).filter(
        (epochS) => !solved.has(timeCovering(solutions, epochS)),
      );
      const known = { map, 'map-biases': holding, 'layered-biases': holding };
      changes.push({ changed: 'input', product, input: 'published-biases', ...span, known });
    }
    return changes;
  }
}
