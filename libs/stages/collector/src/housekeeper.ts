import { messageOf } from '@ionogrid/common';
import { archivesOf } from '@ionogrid/config';
import { DAY_S, HOUR_S, MINUTE_S } from '@ionogrid/gnss';
import { JobRunner, ProcessSettings, Replays } from '@ionogrid/pipeline';
import { Announcements, Downloads, History, LateData, Retention } from '@ionogrid/store';
import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { isAbsolute } from 'node:path';
import { fingerprintAt } from './fingerprint';

const LONGEST_PERIOD_S = 31 * DAY_S;

/** A file that is still there would be read again if it were forgotten. */
async function isOnDisk(location: string): Promise<boolean> {
  return isAbsolute(location) && !!(await fingerprintAt(location));
}

/** The collector also does the work that belongs to no stage: starting each day of a replay, retention, and pruning. */
@Injectable()
export class Housekeeper implements OnApplicationBootstrap, OnModuleDestroy {
  private timer?: NodeJS.Timeout;

  constructor(
    runner: JobRunner,
    replays: Replays,
    private readonly retention: Retention,
    private readonly history: History,
    private readonly downloads: Downloads,
    private readonly announcements: Announcements,
    private readonly lateData: LateData,
    private readonly settings: ProcessSettings,
  ) {
    runner.handle('replay-day', (job) => replays.sendDay(job));
  }

  async onApplicationBootstrap(): Promise<void> {
    await this.tidy();
    this.timer = setInterval(() => void this.tidy(), HOUR_S * 1000);
  }

  onModuleDestroy(): void {
    clearInterval(this.timer);
  }

  private async tidy(): Promise<void> {
    const [nowS, kept] = [Date.now() / 1000, this.settings.config?.retention ?? {}];
    const chores: [
      what: string,
      keptDays: number | undefined,
      drop: (beforeS: number) => Promise<string[] | number>,
    ][] = [
      ['observations', kept.observationDays, (beforeS) => this.retention.dropBefore('observations', beforeS)],
      ['maps', kept.mapDays, (beforeS) => this.retention.dropBefore('maps', beforeS)],
      ['superseded revisions', kept.revisionDays, (beforeS) => this.history.pruneRevisions(beforeS)],
      ['the records of runs and replays', kept.batchDays, (beforeS) => this.history.pruneBatches(beforeS)],
      ['the records of files', kept.sourceDays, (beforeS) => this.history.pruneSources(beforeS, isOnDisk)],
    ];
    const { log } = this.settings;
    for (const [what, keptDays, drop] of chores) {
      try {
        const dropped = keptDays ? await drop(nowS - keptDays * DAY_S) : 0;
        if (typeof dropped === 'number' ? dropped : dropped.length)
          log.info(typeof dropped === 'number' ? { count: dropped } : { days: dropped }, `Retention dropped ${what}`);
      } catch (error) {
        log.warn(`Retention could not drop ${what}, and will try again in an hour: ${messageOf(error)}`);
      }
    }
    await this.prune(nowS).catch((error: unknown) =>
      log.warn(`Cannot prune, and will try again in an hour: ${messageOf(error)}`),
    );
  }

  private async prune(nowS: number): Promise<void> {
    const { config, log } = this.settings;
    const archives = archivesOf(config);
    const askedBackS = archives.map(({ catchUpDays, delayMinutes }) => catchUpDays * DAY_S + delayMinutes * MINUTE_S);
    await this.announcements.prune();
    await this.lateData.prune();
    if (!config) return;
    // A replay without `serve` does not run the archives' schedule, and so cannot tell which download records are
    // still needed.
    if (archives.every(({ catchUpDays }) => catchUpDays > 0))
      await this.downloads.prune(nowS - Math.max(0, ...askedBackS) - LONGEST_PERIOD_S);
    const dropped = await this.downloads.dropJobsOfAllBut(archives.map(({ id }) => id));
    if (dropped) log.warn({ dropped }, "Dropped downloads that are not in this collector's configuration.");
  }
}
