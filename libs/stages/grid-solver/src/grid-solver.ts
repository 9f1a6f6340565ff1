import { type Span, VERSION } from '@ionogrid/gnss';
import {
  BIAS_WINDOW_S,
  biasSpan,
  biasTimeOf,
  catchmentOf,
  epochsServedBy,
  mapWindow,
  PROFILES,
} from '@ionogrid/ionosphere';
import {
  cadenceSOf,
  type JobOf,
  JobRunner,
  publishDaysOf,
  type Save,
  solveBiasesFedBy,
  solveMapsAt,
  Workers,
  workTouchedBy,
} from '@ionogrid/pipeline';
import { Biases, Maps, PiercePoints, type Product, Products, PublishedBiases } from '@ionogrid/store';
import { Injectable } from '@nestjs/common';
import type { gridSolverTasks, PackedWindow } from './tasks';

function samplesOf({ slots }: PackedWindow): Uint8Array[] {
  return slots.map((slot) => slot.samples);
}

/** Estimates code biases and maps from pierce points. */
@Injectable()
export class GridSolver {
  constructor(
    runner: JobRunner,
    private readonly workers: Workers<typeof gridSolverTasks>,
    private readonly products: Products,
    private readonly piercePoints: PiercePoints,
    private readonly biases: Biases,
    private readonly published: PublishedBiases,
    private readonly maps: Maps,
  ) {
    runner.handle('plan', (_, changed) => this.plan(changed));
    runner.handle('reduce-window', (job) => this.reduceWindow(job));
    runner.handle('solve-biases', (job) => this.solveBiases(job));
    runner.handle('solve-map', (job) => this.solveMap(job));
  }

  private async plan(changed: Span): Promise<Save> {
    const products = await this.products.live();
    return () => products.flatMap((product) => workTouchedBy(product, changed));
  }

  private async reduceWindow({ product: id, startS }: JobOf<'reduce-window'>): Promise<Save> {
    const product = await this.products.get(id);
    const window = await this.window(product, { fromS: startS, toS: startS + BIAS_WINDOW_S });
    const system = await this.workers.run('reduceWindow', window, samplesOf(window));
    return async (session) => {
      await this.biases.replaceWindow(session, id, startS, system);
      return solveBiasesFedBy(product, startS);
    };
  }

  private async solveBiases({ product: id, fromS }: JobOf<'solve-biases'>): Promise<Save> {
    const product = await this.products.get(id);
    const profile = PROFILES[product.profile];
    const windows = await this.biases.windowsStartingIn(id, biasSpan(profile, fromS));
    const weighted = windows.map(({ startS, system }) => ({ system, weight: profile.biasWeight(fromS - startS) }));
    const published = await this.published.near(fromS, [
      ...new Set(windows.flatMap(({ system }) => system.owners.map((owner) => owner.id))),
    ]);
    const solution = await this.workers.run('solveBiases', { windows: weighted, published, utcS: fromS });
    return async (session) => {
      const changed = await this.biases.saveSolution(session, id, fromS, solution);
      return changed ? solveMapsAt(product, epochsServedBy(profile, cadenceSOf(product), fromS)) : [];
    };
  }

  private async solveMap({ product: id, epochUtcS }: JobOf<'solve-map'>): Promise<Save> {
    const product = await this.products.get(id);
    const { settings } = product;
    const profile = PROFILES[product.profile];
    const window = await this.window(product, mapWindow(profile, epochUtcS));
    const solution = await this.biases.solution(id, biasTimeOf(profile, epochUtcS));
    const published = await this.published.near(epochUtcS, [...new Set(window.slots.map((slot) => slot.station))]);
    const map = await this.workers.run(
      'solveMap',
      { window, epochUtcS, biases: { solution, published } },
      samplesOf(window),
    );
    const origin = { settings, biasSource: solution.source, softwareVersion: VERSION };
    return async (session) => {
      const revision = map && {
        grid: settings.grid,
        layers: map.layers,
        rays: map.rays,
        provenance: { ...map.basis, ...origin },
      };
      await this.maps.revise(session, id, epochUtcS, revision);
      return publishDaysOf(product, epochUtcS);
    };
  }

  private async window({ profile, settings }: Product, span: Span): Promise<PackedWindow> {
    const slots = await this.piercePoints.overlapping(span, catchmentOf(settings.grid), settings.exclude);
    return { profile, span, slots, systems: settings.systems, grid: settings.grid };
  }
}
