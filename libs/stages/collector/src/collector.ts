import type { FileReport } from '@ionogrid/formats';
import { type Change, changesOf, type JobOf, JobRunner, ProcessSettings, type Save, Workers } from '@ionogrid/pipeline';
import {
  type FileFacts,
  LeapSeconds,
  type NewPiece,
  Observations,
  OrbitDeliveries,
  PublishedBiases,
  type Session,
  Sources,
  type StationSlot,
  WithdrawalRecords,
} from '@ionogrid/store';
import { Injectable } from '@nestjs/common';
import { BiasIntake } from './bias-intake';
import { FileContent } from './file-content';
import { fingerprintAt, withStation } from './fingerprint';
import { OrbitIntake } from './orbit-intake';
import { sourceChanges } from './source-changes';
import type { Collected, collectorTasks } from './tasks';

const BLOCKS_AT_ONCE = 12;
/**
 * These errors are the disk's, not the file's. So a watched folder reads the file again, even if it has not changed.
 */
const DISK_FAULT = /\b(EIO|ESTALE|ETIMEDOUT|EHOSTDOWN|ENOTCONN|EAGAIN|EBUSY|EMFILE|ENFILE)\b/;

/** Reads files, and stores their observations, orbits and code biases. */
@Injectable()
export class Collector {
  constructor(
    runner: JobRunner,
    private readonly workers: Workers<typeof collectorTasks>,
    private readonly sources: Sources,
    private readonly observations: Observations,
    private readonly orbits: OrbitIntake,
    private readonly orbitDeliveries: OrbitDeliveries,
    private readonly biases: BiasIntake,
    private readonly publishedBiases: PublishedBiases,
    private readonly withdrawals: WithdrawalRecords,
    private readonly leapSeconds: LeapSeconds,
    private readonly settings: ProcessSettings,
  ) {
    runner.handle('collect', (job) => Promise.resolve(this.collect(job)));
  }

  /** The file streams into the transaction, so readers see all of its new content or all of its old. */
  private collect({ path, dateUtcS, station }: JobOf<'collect'>): Save {
    return async (session) => {
      // Taken first, so that a change during the reading shows as a difference afterwards.
      const fingerprint = await fingerprintAt(path);
      return this.store(session, path, this.workers.stream('readPacked', { path, dateUtcS, station }), {
        fingerprint: fingerprint && withStation(fingerprint, station),
        dateUtcS,
        station,
      });
    };
  }

  /** Replaces what came from a location, and says what that changed. */
  async store(
    session: Session,
    location: string,
    readings: AsyncIterable<Collected> | Collected[],
    { fingerprint, ...given }: FileFacts = {},
  ): Promise<Change[]> {
    const source = await this.sources.idOf(session, location);
    const wasWithdrawn = await this.withdrawals.isWithdrawn(session, source);
    const earlier = wasWithdrawn ? await this.storedOf(session, source) : undefined;
    const content = new FileContent(wasWithdrawn);
    const changed: StationSlot[] = [];
    const unsaved: NewPiece[] = [];
    for await (const reading of readings) {
      if (reading.type === 'observations') {
        unsaved.push({ source, piece: content.addBlock(reading.block), block: reading.block });
        if (unsaved.length >= BLOCKS_AT_ONCE)
          changed.push(...(await this.observations.save(session, unsaved.splice(0))));
      } else content.add(reading);
    }
    changed.push(...(await this.observations.save(session, unsaved)));
    const { reports } = content;
    for (const report of reports) {
      this.warnOf(report);
      if (report.lastGpsS) await this.leapSeconds.learn(session, report.leapSeconds, report.lastGpsS, location);
    }
    const wasReachable = !reports.some((report) => report.problems.some((problem) => DISK_FAULT.test(problem)));
    const digest = content.isEmpty ? undefined : content.digest();
    await this.sources.saveReports(session, source, reports, {
      fingerprint: wasReachable ? fingerprint : undefined,
      digest,
      ...given,
    });
    // A file that has vanished or turned to rubbish takes nothing away.
    if (!digest) return [];

    const isMended = !!earlier && !content.extends(earlier);
    const withdrawal = { isMended, isWithdrawn: await this.withdrawals.judge(session, source, digest, isMended) };
    if (withdrawal.isWithdrawn)
      this.settings.log.info({ file: location }, 'The file is withdrawn, so its data is not used.');
    const removed =
      content.keys.length || isMended ? await this.observations.removeAllBut(session, source, content.keys) : [];
    const timesGpsS = await this.orbits.replace(session, source, content.ephemerides, withdrawal);
    const biases = await this.biases.replace(session, source, content.biasLists, withdrawal);
    return [
      ...changesOf('observations', [...changed, ...removed]),
      ...changesOf('place', removed),
      { changed: 'orbits', timesGpsS },
      ...biases.map((served): Change => ({ changed: 'published-biases', served })),
      ...(withdrawal.isWithdrawn === wasWithdrawn ? [] : [{ changed: 'source-use', source } as const]),
      ...sourceChanges(
        location,
        withdrawal.isWithdrawn ? {} : { slots: changed, orbitTimesGpsS: timesGpsS, biasSpans: biases.flat() },
      ),
    ];
  }

  private async storedOf(session: Session, source: number): Promise<Parameters<FileContent['extends']>[0]> {
    return {
      blocks: await this.observations.ofSource(session, source),
      ephemerides: await this.orbitDeliveries.of(session, source),
      biases: await this.publishedBiases.deliveredBy(session, source),
    };
  }

  private warnOf({ file, status, problems }: FileReport): void {
    if (status === 'damaged' || status === 'unusable') this.settings.log.warn({ file, status }, problems.join(' '));
  }
}
