import { distanceM, ORBIT_REACH_S, SLOT_S, type Span } from '@ionogrid/gnss';
import {
  type Change,
  changesOf,
  forEachSlot,
  JobRunner,
  LookUps,
  reporting,
  type Save,
  tailsFirst,
  Workers,
} from '@ionogrid/pipeline';
import {
  Arcs,
  BiasSteps,
  type BlockCheck,
  Observations,
  ObservationTails,
  Orbits,
  PiercePoints,
  type Session,
  Stations,
  type StationSlot,
  type StoredBlock,
} from '@ionogrid/store';
import { Injectable } from '@nestjs/common';
import type { ippCalculatorTasks, TailOutput } from './tasks';

/** Single-point fixes of a fixed station scatter by less than this. */
const STILL_M = 300;

function isNews(block: StoredBlock, { placeM, fault }: BlockCheck): boolean {
  const stays = block.placeM && placeM ? distanceM(block.placeM, placeM) < STILL_M : block.placeM === placeM;
  return !block.isChecked || !stays || block.fault !== fault;
}

function pierceChanges(spans: (Span | undefined)[]): Change[] {
  return spans.flatMap((span): Change[] => (span ? [{ changed: 'pierce-points', ...span }] : []));
}

/** Finds each sample's ionospheric pierce point (IPP). */
@Injectable()
export class IppCalculator {
  constructor(
    runner: JobRunner,
    lookUps: LookUps,
    private readonly workers: Workers<typeof ippCalculatorTasks>,
    private readonly observations: Observations,
    private readonly tails: ObservationTails,
    private readonly orbits: Orbits,
    private readonly stations: Stations,
    private readonly arcs: Arcs,
    private readonly piercePoints: PiercePoints,
    private readonly steps: BiasSteps,
  ) {
    runner.handle('chart-sky', (job) => this.chartSky(job.slotGpsS));
    runner.handle('announce-sky', async (job) => reporting(await lookUps.ofSky(job.slotGpsS)));
    runner.handleBundles(
      'locate',
      tailsFirst({
        whole: (slots) => this.locate(slots),
        tails: (slots) => this.locateTails(slots),
        saveTails: (session, tails) => this.saveTails(session, tails),
      }),
    );
  }

  /** Orbits are worked out once for a slot, and serve all its stations. */
  private async chartSky(slotGpsS: number): Promise<Save> {
    const ephemerides = await this.orbits.within({
      fromS: slotGpsS - ORBIT_REACH_S,
      toS: slotGpsS + SLOT_S + ORBIT_REACH_S,
    });
    const sky = await this.workers.run('chartSky', { ephemerides, slotGpsS });
    return async (session) =>
      (await this.orbits.saveSky(session, slotGpsS, sky)) ? [{ changed: 'sky', slotGpsS }] : [];
  }

  private async locate(slots: StationSlot[]): Promise<Save> {
    const arcs = await this.arcs.of(slots);
    const skies = await forEachSlot(slots, (slotGpsS) => this.orbits.sky(slotGpsS));
    const blocks = await this.observations.of(slots);
    const positionsM = await this.stations.configuredPositionsM(slots);
    const located = await this.workers.run(
      'locateArcs',
      slots.map((slot, at) => ({
        ...slot,
        arcs: arcs[at],
        sky: skies[at],
        blocks: blocks[at],
        configuredM: positionsM[at],
      })),
    );
    const checked = located.flatMap(
      (own, at) => own?.checks.map((check, k) => ({ block: blocks[at][k], check })) ?? [],
    );
    return async (session) => {
      const changes = await this.saveChecks(session, checked);
      const changed = await this.piercePoints.replace(session, slots, located);
      await this.steps.replace(session, slots, located);
      await this.stations.saw(
        session,
        located.flatMap((own) => own?.latest ?? []),
      );
      // An id whose data has gone to another may have been noted again, by a job that was running meanwhile.
      changes.push(
        ...changesOf(
          'place',
          slots.filter((_, at) => !blocks[at].length),
        ),
      );
      return [...changes, ...pierceChanges(changed)];
    };
  }

  private async locateTails(slots: StationSlot[]): Promise<(TailOutput | undefined)[]> {
    const arcs = await this.arcs.tailsOf(slots);
    const skies = await forEachSlot(slots, (slotGpsS) => this.orbits.sky(slotGpsS));
    const blocks = await this.tails.of(slots);
    const checkpoints = await this.piercePoints.checkpoints(slots);
    const positionsM = await this.stations.configuredPositionsM(slots);
    return this.workers.run(
      'locateArcTails',
      slots.map((slot, at) => ({
        ...slot,
        arcs: arcs[at],
        sky: skies[at],
        blocks: blocks[at],
        configuredM: positionsM[at],
        checkpoint: checkpoints[at],
      })),
    );
  }

  private async saveTails(session: Session, tails: (StationSlot & TailOutput)[]): Promise<Change[]> {
    const changed = await this.piercePoints.grow(session, tails);
    await this.stations.saw(
      session,
      tails.flatMap((own) => own.latest ?? []),
    );
    return pierceChanges(changed);
  }

  /**
   * A block that is new, or has a new position, may belong to another station. If its fault appears or clears, the hour
   * is levelled again.
   */
  private async saveChecks(session: Session, checked: { block: StoredBlock; check: BlockCheck }[]): Promise<Change[]> {
    const news = checked.filter(({ block, check }) => isNews(block, check));
    await this.observations.saveChecks(
      session,
      news.map(({ block: { station, slotGpsS, source, piece }, check: { placeM, fault } }) => ({
        station,
        slotGpsS,
        source,
        piece,
        placeM,
        fault,
      })),
    );
    const refaulted = news.filter(({ block, check }) => block.fault !== check.fault);
    return [
      ...changesOf(
        'place',
        news.map(({ block }) => block),
      ),
      ...changesOf(
        'observations',
        refaulted.map(({ block }) => block),
      ),
    ];
  }
}
