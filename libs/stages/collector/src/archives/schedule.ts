import { type ArchiveFile, filesOf, serversOf } from '@ionogrid/archives';
import { messageOf } from '@ionogrid/common';
import { archivesOf, type ArchiveSource } from '@ionogrid/config';
import { DAY_S, HOUR_S, MINUTE_S } from '@ionogrid/gnss';
import { type Job, ProcessSettings, Relay, requestOf } from '@ionogrid/pipeline';
import { Downloads, Ledger } from '@ionogrid/store';
import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Loop } from '../loop';
import { sweepScratch } from './downloader';

const LONGEST_TICK_S = 15;
/** A period that ended longer ago than this is catching up, and yields to live work. */
const RECENT_S = 3 * HOUR_S;

/** The files that became due within the catch-up span. */
function expectedFiles(archive: ArchiveSource, nowS: number): ArchiveFile[] {
  const toS = nowS - archive.delayMinutes * MINUTE_S;
  const fromS = toS - archive.catchUpDays * DAY_S;
  // A file that the archive keeps extending is there before its period ends.
  if (archive.refreshMinutes && archive.catchUpDays) return filesOf(archive, { fromS, toS: nowS });
  return filesOf(archive, { fromS, toS }).filter((file) => file.toS <= toS);
}

/** Requests the archives' files as they fall due. Its state is all in the database, so any number may run. */
@Injectable()
export class Schedule implements OnApplicationBootstrap, OnModuleDestroy {
  private loops: Loop[] = [];

  constructor(
    private readonly settings: ProcessSettings,
    private readonly downloads: Downloads,
    private readonly ledger: Ledger,
    private readonly relay: Relay,
  ) {}

  async onApplicationBootstrap(): Promise<void> {
    const { config, log } = this.settings;
    this.loops = archivesOf(config).map((archive) => new Loop(() => this.tick(archive)));
    if (!this.loops.length) return;
    await sweepScratch().catch((error: unknown) => log.warn(`Cannot clear old scratch files: ${messageOf(error)}`));
  }

  async onModuleDestroy(): Promise<void> {
    await Promise.all(this.loops.map((loop) => loop.stop()));
  }

  private async tick(archive: ArchiveSource): Promise<number> {
    try {
      const nowS = Date.now() / 1000;
      const files = await this.admitted(archive, await this.dueOf(expectedFiles(archive, nowS)));
      for (const background of [false, true]) {
        const requests = files
          .filter(({ toS }) => nowS - toS > RECENT_S === background)
          .map((file): Job => ({ kind: 'fetch', file }));
        if (requests.length) await this.relay.submit(requests, { batches: [], background });
      }
    } catch (error) {
      this.settings.log.warn({ archive: archive.id }, `Cannot request files, and will try again: ${messageOf(error)}`);
    }
    return Math.min(archive.retrySeconds / 2, LONGEST_TICK_S) * 1000;
  }

  private async dueOf(files: ArchiveFile[]): Promise<ArchiveFile[]> {
    const byKey = new Map(files.map((file) => [requestOf({ kind: 'fetch', file }).key, file]));
    for (const key of (await this.downloads.statesOf([...byKey.keys()])).keys()) byKey.delete(key);
    for (const key of (await this.ledger.statesOf([...byKey.keys()])).keys()) byKey.delete(key);
    return [...byKey.values()];
  }

  /** While all of an archive's servers are down, one file at the end of each pause finds out whether one is back. */
  private async admitted(archive: ArchiveSource, files: ArchiveFile[]): Promise<ArchiveFile[]> {
    if (!files.length) return [];
    const servers = serversOf(archive, files[0]);
    const down = await this.downloads.serversDown(servers);
    if (down.length < servers.length) return files;
    return down.every((server) => server.isPaused) ? [] : files.slice(0, 1);
  }
}
