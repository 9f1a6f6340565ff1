import type { FileReport } from '@ionogrid/formats';
import { type Ephemeris, multiplesBetween, ORBIT_REACH_S, type PublishedBias, SLOT_S } from '@ionogrid/gnss';
import { type JobOf, JobRunner, jobs, type Save, Workers } from '@ionogrid/pipeline';
import {
  type BlockKey,
  Observations,
  Orbits,
  Products,
  PublishedBiases,
  type Session,
  Sources,
  type WorkRequest,
} from '@ionogrid/store';
import { Injectable } from '@nestjs/common';
import type { collectorTasks } from './tasks';

/** Reads files, and stores their observations, orbits and code biases. */
@Injectable()
export class Collector {
  constructor(
    runner: JobRunner,
    private readonly workers: Workers<typeof collectorTasks>,
    private readonly sources: Sources,
    private readonly observations: Observations,
    private readonly orbits: Orbits,
    private readonly publishedBiases: PublishedBiases,
    private readonly products: Products,
  ) {
    runner.handle('collect', (job) => Promise.resolve(this.collect(job)));
  }

  /** The file streams into the transaction, so readers see all of its new content or all of its old. */
  private collect({ path }: JobOf<'collect'>): Save {
    return async (session) => {
      const source = await this.sources.idOf(session, path);
      const blocks: BlockKey[] = [];
      const pieces = new Map<string, number>();
      const reports: FileReport[] = [];
      const followUps: WorkRequest[] = [];
      for await (const reading of this.workers.stream('readPacked', path)) {
        if (reading.type === 'observations') {
          const { station, slotGpsS } = reading.block;
          const piece = pieces.get(`${station} ${slotGpsS}`) ?? 0;
          pieces.set(`${station} ${slotGpsS}`, piece + 1);
          blocks.push({ station, slotGpsS, piece });
          if (await this.observations.save(session, source, piece, reading.block))
            followUps.push(jobs.level(reading.block));
        } else if (reading.type === 'ephemerides') {
          followUps.push(...(await this.saveOrbits(session, reading.ephemerides)));
        } else if (reading.type === 'biases') {
          followUps.push(...(await this.saveBiases(session, reading.biases)));
        } else {
          reports.push(reading.report);
        }
      }
      await this.sources.saveReports(session, source, reports);
      // A file that has vanished or turned to rubbish takes nothing away.
      const withdrawn = blocks.length ? await this.observations.removeAllBut(session, source, blocks) : [];
      return [...followUps, ...withdrawn.map(jobs.level)];
    };
  }

  private async saveOrbits(session: Session, ephemerides: Ephemeris[]): Promise<WorkRequest[]> {
    const changedGpsS = await this.orbits.save(session, ephemerides);
    const slots = changedGpsS.flatMap((gpsS) =>
      multiplesBetween(gpsS - ORBIT_REACH_S - SLOT_S, gpsS + ORBIT_REACH_S, SLOT_S),
    );
    return [...new Set(slots)].map(jobs.chartSky);
  }

  /** A run solves its own biases after it has read its files. */
  private async saveBiases(session: Session, biases: PublishedBias[]): Promise<WorkRequest[]> {
    const affected = await this.publishedBiases.save(session, biases);
    const live = await this.products.live();
    return live.flatMap((product) =>
      affected.filter((key) => key.product === product.id).map(({ fromS }) => jobs.solveBiases(product, fromS)),
    );
  }
}
