import { VERSION } from '@ionogrid/common';
import { assess, biasTimeOf, catchmentOf, mapWindow, PROFILES, stepSpan } from '@ionogrid/ionosphere';
import {
  cadenceSOf,
  type JobOf,
  JobRunner,
  LookUps,
  mapChange,
  reporting,
  type Save,
  Workers,
} from '@ionogrid/pipeline';
import {
  Biases,
  BiasSteps,
  LayeredModels,
  Disturbances,
  Maps,
  type NewMap,
  PiercePoints,
  type Product,
  Products,
  PublishedBiases,
  type Session,
} from '@ionogrid/store';
import { Injectable } from '@nestjs/common';
import { packedWindow } from './packed-window';
import { type gridSolverTasks, samplesOf } from './tasks';

/** Estimates maps from pierce points. */
@Injectable()
export class GridSolver {
  constructor(
    runner: JobRunner,
    lookUps: LookUps,
    private readonly workers: Workers<typeof gridSolverTasks>,
    private readonly products: Products,
    private readonly piercePoints: PiercePoints,
    private readonly biases: Biases,
    private readonly steps: BiasSteps,
    private readonly published: PublishedBiases,
    private readonly maps: Maps,
    private readonly models: LayeredModels,
    private readonly disturbances: Disturbances,
  ) {
    runner.handle('plan', async (_, { fromS, toS, batches }) =>
      reporting(await lookUps.ofPiercePoints({ fromS, toS }, batches)),
    );
    runner.handle('solve-map', (job) => this.solveMap(job));
    runner.handle('restore-map', (job) => this.restoreMap(job));
  }

  /** An epoch that the product no longer has is left with no map, as is one with too little data. */
  private async solveMap({ product: id, epochUtcS, isRetired }: JobOf<'solve-map'>): Promise<Save> {
    const product = await this.products.get(id);
    const isWanted = epochUtcS % cadenceSOf(product) === 0 && (product.live || !isRetired);
    const revision = isWanted ? await this.estimate(product, epochUtcS) : undefined;
    return async (session) => {
      const changed = await this.maps.revise(session, id, epochUtcS, revision);
      if (!revision && !changed.length) return [];
      // This map's disturbance level is set even if the map is unchanged, as the thresholds may have changed.
      await this.setSeverities(session, product, [...new Set([epochUtcS, ...changed])]);
      return [mapChange(product, epochUtcS)];
    };
  }

  private async restoreMap({ product: id, epochUtcS, revision: earlier }: JobOf<'restore-map'>): Promise<Save> {
    const product = await this.products.get(id);
    return async (session) => {
      const { revision, changed } = await this.maps.reinstate(session, id, epochUtcS, earlier);
      await this.models.reinstate(session, id, epochUtcS, earlier, revision);
      await this.setSeverities(session, product, changed);
      return [mapChange(product, epochUtcS)];
    };
  }

  private async estimate(product: Product, epochUtcS: number): Promise<NewMap | undefined> {
    const { id, settings } = product;
    const profile = PROFILES[product.profile];
    const span = mapWindow(profile, epochUtcS);
    const window = packedWindow(
      product,
      span,
      await this.piercePoints.overlapping(span, catchmentOf(settings.grid), settings.exclude),
      await this.steps.within(stepSpan(profile, biasTimeOf(profile, epochUtcS), span.toS)),
    );
    if (!window.slots.length) return undefined;
    const solution = await this.biases.solution(id, biasTimeOf(profile, epochUtcS));
    const published = await this.published.near(epochUtcS, [...new Set(window.slots.map((slot) => slot.station))]);
    const map = await this.workers.run(
      'solveMap',
      { window, epochUtcS, biases: { solution, published } },
      samplesOf(window),
    );
    const origin = {
      settings: { ...settings, layered: undefined, layeredRays: undefined, thresholds: undefined },
      biasSource: solution.source,
      softwareVersion: VERSION,
    };
    return map && { grid: settings.grid, layers: map.layers, rays: map.rays, provenance: { ...map.basis, ...origin } };
  }

  /** In the map's transaction, so that no map is ever seen without its level. */
  private async setSeverities(session: Session, product: Product, epochsUtcS: number[]): Promise<void> {
    for (const epochUtcS of epochsUtcS) {
      const map = await this.disturbances.assessedMap(session, product.id, epochUtcS);
      await this.disturbances.save(session, product, epochUtcS, map && assess(map, product.settings.thresholds));
    }
  }
}
