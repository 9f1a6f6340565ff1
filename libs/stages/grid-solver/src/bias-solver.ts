import type { Span } from '@ionogrid/gnss';
import {
  BIAS_WINDOW_S,
  biasSpan,
  type BiasSystem,
  catchmentOf,
  layeredBiasStations,
  PROFILES,
} from '@ionogrid/ionosphere';
import { BIAS_JOBS, JobRunner, LookUps, type Model, MODELS, reporting, type Save, Workers } from '@ionogrid/pipeline';
import {
  Biases,
  BiasSteps,
  LayeredBiasRecords,
  PiercePoints,
  type Product,
  Products,
  PublishedBiases,
} from '@ionogrid/store';
import { Injectable } from '@nestjs/common';
import { packedWindow } from './packed-window';
import { type gridSolverTasks, samplesOf } from './tasks';

/** Estimates DCBs, for the map and for the layered model. The two differ only in how a window is reduced. */
@Injectable()
export class BiasSolver {
  private readonly records: Record<Model, Biases>;

  constructor(
    runner: JobRunner,
    lookUps: LookUps,
    map: Biases,
    layered: LayeredBiasRecords,
    private readonly workers: Workers<typeof gridSolverTasks>,
    private readonly products: Products,
    private readonly piercePoints: PiercePoints,
    private readonly steps: BiasSteps,
    private readonly published: PublishedBiases,
  ) {
    this.records = { map, layered };
    for (const model of MODELS) {
      const { reduce, solve, announce } = BIAS_JOBS[model];
      runner.handle(reduce, (job) => this.reduceWindow(model, job.product, job.startS));
      runner.handle(solve, (job) => this.solve(model, job.product, job.fromS));
      runner.handle(announce, async (job) => reporting(await lookUps.ofBiasSolution(model, job.product, job.fromS)));
    }
  }

  private async reduceWindow(model: Model, id: number, startS: number): Promise<Save> {
    const product = await this.products.get(id);
    const span = { fromS: startS, toS: startS + BIAS_WINDOW_S };
    const system = await (model === 'map' ? this.reducedByMap(product, span) : this.reducedByLayers(product, span));
    return async (session) =>
      (await this.records[model].replaceWindow(session, product, startS, system))
        ? [{ changed: 'input', product, input: `${model}-window`, ...span }]
        : [];
  }

  private async reducedByMap(product: Product, span: Span): Promise<BiasSystem | undefined> {
    const { grid, exclude } = product.settings;
    const window = packedWindow(
      product,
      span,
      await this.piercePoints.overlapping(span, catchmentOf(grid), exclude),
      await this.steps.within(span),
    );
    return this.workers.run('reduceWindow', window, samplesOf(window));
  }

  private async reducedByLayers(product: Product, span: Span): Promise<BiasSystem | undefined> {
    const { grid, exclude } = product.settings;
    const stations = layeredBiasStations(await this.piercePoints.sitesIn(span, catchmentOf(grid), exclude), grid);
    const window = packedWindow(
      product,
      span,
      await this.piercePoints.ofStations(span, stations),
      await this.steps.within(span),
    );
    return this.workers.run('reduceLayeredWindow', window, samplesOf(window));
  }

  private async solve(model: Model, id: number, fromS: number): Promise<Save> {
    const product = await this.products.get(id);
    const profile = PROFILES[product.profile];
    const windows = await this.records[model].windowsStartingIn(id, biasSpan(profile, fromS));
    const owners = new Set(windows.flatMap(({ system }) => system.owners.map((owner) => owner.id)));
    const solution = await this.workers.run('solveBiases', {
      windows: windows.map(({ startS, system }) => ({ system, startS, weight: profile.biasWeight(fromS - startS) })),
      steps: await this.steps.within(biasSpan(profile, fromS)),
      published: await this.published.near(fromS, [...owners]),
      utcS: fromS,
    });
    return async (session) =>
      (await this.records[model].saveSolution(session, id, fromS, solution))
        ? [{ changed: 'bias-solution', model, product, fromS }]
        : [];
  }
}
