import { VERSION } from '@ionogrid/common';
import {
  biasTimeOf,
  isSatelliteBias,
  layeredProvenance,
  layeredSites,
  PROFILES,
  shellTimes,
  stepSpan,
  tileWindow,
} from '@ionogrid/ionosphere';
import { cadenceSOf, isLayered, type JobOf, JobRunner, type Save, Workers } from '@ionogrid/pipeline';
import {
  Biases,
  BiasSteps,
  type DraftPlan,
  LayeredBiasRecords,
  LayeredDrafts,
  LayeredModels,
  Maps,
  type NewLayeredModel,
  PiercePoints,
  Products,
  PublishedBiases,
  type TileResult,
} from '@ionogrid/store';
import { Injectable } from '@nestjs/common';
import { packedWindow } from './packed-window';
import { type gridSolverTasks, samplesOf } from './tasks';

function modelOf(
  { mapRevision, timesUtcS }: DraftPlan,
  results: TileResult[],
  biasSource: string,
): NewLayeredModel | undefined {
  const tiles = results.filter((result) => result !== null);
  if (!tiles.length) return undefined;
  const provenance = { ...layeredProvenance(tiles.map((tile) => tile.basis)), biasSource, softwareVersion: VERSION };
  return { mapRevision, firstUtcS: timesUtcS[0], lastUtcS: timesUtcS[timesUtcS.length - 1], tiles, provenance };
}

/** Solves each map's layered model, tile by tile, with biases of its own. No map waits for any of this. */
@Injectable()
export class LayeredSolver {
  constructor(
    runner: JobRunner,
    private readonly workers: Workers<typeof gridSolverTasks>,
    private readonly products: Products,
    private readonly piercePoints: PiercePoints,
    private readonly mapBiases: Biases,
    private readonly biases: LayeredBiasRecords,
    private readonly steps: BiasSteps,
    private readonly published: PublishedBiases,
    private readonly maps: Maps,
    private readonly drafts: LayeredDrafts,
    private readonly models: LayeredModels,
  ) {
    runner.handle('plan-layers', (job) => this.planLayers(job));
    runner.handle('solve-tile', (job) => this.solveTile(job));
  }

  /** Splits the map's stations into tiles. Without a map, or with the model turned off, the epoch is left with none. */
  private async planLayers(job: JobOf<'plan-layers'>): Promise<Save> {
    const { product: id, epochUtcS } = job;
    const product = await this.products.get(id);
    const [map] = isLayered(product) ? await this.maps.provenances(id, { fromS: epochUtcS, toS: epochUtcS + 1 }) : [];
    if (!map) {
      return async (session) => {
        await this.drafts.end(session, job);
        await this.models.revise(session, id, epochUtcS, undefined);
        return [];
      };
    }
    const tiles = await this.workers.run('planTiles', layeredSites(map.provenance.stations));
    const timesUtcS = shellTimes(PROFILES[product.profile], cadenceSOf(product), epochUtcS);
    return async (session) => {
      await this.drafts.start(session, job, { mapRevision: map.revision, timesUtcS }, tiles);
      return tiles.map((_, tile) => ({ kind: 'solve-tile', product: id, epochUtcS, tile }));
    };
  }

  /** The job that saves a draft's last tile makes it the epoch's model. */
  private async solveTile(job: JobOf<'solve-tile'>): Promise<Save> {
    const { product: id, epochUtcS } = job;
    const task = await this.drafts.task(job, job.tile);
    if (!task) return () => [];
    const { draft, tile, timesUtcS } = task;
    const product = await this.products.get(id);
    const profile = PROFILES[product.profile];
    const stations = tile.stations.map((station) => station.id);
    const span = tileWindow(profile, tile, epochUtcS);
    const steps = await this.steps.within(stepSpan(profile, biasTimeOf(profile, epochUtcS), span.toS));
    const window = packedWindow(product, span, await this.piercePoints.ofStations(span, stations), steps);
    const layered = await this.biases.solution(id, biasTimeOf(profile, epochUtcS));
    const ofMap = await this.mapBiases.solution(id, biasTimeOf(profile, epochUtcS));
    // Of the map's many biases, a tile needs its own stations', and those that tie the two solutions together.
    const needed = new Set([...stations, ...layered.biases.map((bias) => bias.id)]);
    const biases = {
      layered,
      ofMap: ofMap.biases.filter((bias) => isSatelliteBias(bias) || needed.has(bias.id)),
      published: await this.published.near(epochUtcS, stations),
    };
    const solved = await this.workers.run(
      'solveTile',
      { window, tile, epochUtcS, timesUtcS, biases, looksAhead: product.profile === 'realtime' },
      samplesOf(window),
    );
    return async (session) => {
      if (!(await this.drafts.hold(session, draft))) return [];
      const { latDeg, lonDeg, blendKm } = tile;
      const digest = solved && (await this.models.saveTile(session, id, epochUtcS, solved));
      const forecastDigest = solved?.forecast && (await this.models.saveTile(session, id, epochUtcS, solved.forecast));
      const result = digest ? { digest, forecastDigest, latDeg, lonDeg, blendKm, basis: solved.basis } : null;
      const results = await this.drafts.record(session, draft, job.tile, result);
      if (results) {
        await this.models.revise(session, id, epochUtcS, modelOf(task, results, biases.layered.source));
        await this.drafts.end(session, job);
      }
      return [];
    };
  }
}
