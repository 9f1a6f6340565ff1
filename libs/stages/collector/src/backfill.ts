import { type ArchiveFile, filesOf, packedDayOf, urlsOf } from '@ionogrid/archives';
import { archivesOf, stationGivenTo } from '@ionogrid/config';
import { ORBIT_REACH_S, shortNameOf, type Span } from '@ionogrid/gnss';
import { type Job, type JobOf, JobRunner, ProcessSettings, type Save, THIS_HOST } from '@ionogrid/pipeline';
import { Downloads, Sources } from '@ionogrid/store';
import { Injectable } from '@nestjs/common';
import { isAbsolute, join, sep } from 'node:path';
import { fingerprintAt } from './fingerprint';

/** Starts a replay at the sources: the files that a span came from, and the archives for what is not stored. */
@Injectable()
export class Backfill {
  constructor(
    runner: JobRunner,
    private readonly settings: ProcessSettings,
    private readonly sources: Sources,
    private readonly downloads: Downloads,
  ) {
    runner.handle('backfill', (job) => this.backfill(job));
  }

  private async backfill({ fromS, toS, station }: JobOf<'backfill'>): Promise<Save> {
    const span = { fromS, toS };
    const requests = [...(await this.collectAgain(span, station)), ...(await this.fetchMissing(span, station))];
    return () => requests;
  }

  private async collectAgain(span: Span, station?: string): Promise<Job[]> {
    const shared = this.settings.config?.sources.filter((source) => source.type === 'folder') ?? [];
    const requests: Job[] = [];
    for (const { location: path, dateUtcS, station: earlier } of await this.sources.holding(span, station)) {
      if (!isAbsolute(path) || !(await fingerprintAt(path))) continue;
      // Outside the watched folders, only this machine is known to have the file.
      const isShared = shared.some((folder) => path.startsWith(join(folder.path, sep)));
      const given = isShared ? stationGivenTo(path, shared) : earlier;
      requests.push({
        kind: 'collect',
        path,
        host: isShared ? undefined : THIS_HOST,
        dateUtcS: dateUtcS ?? undefined,
        station: given ?? undefined,
      });
    }
    return requests;
  }

  private async fetchMissing(span: Span, station?: string): Promise<Job[]> {
    // The orbits at a span's ends rest on records beyond them.
    const widened = { fromS: span.fromS - ORBIT_REACH_S, toS: span.toS + ORBIT_REACH_S };
    const isWanted = (file: ArchiveFile): boolean =>
      file.toS <= Date.now() / 1000 && (!station || (file.station?.startsWith(shortNameOf(station)) ?? true));
    const files = archivesOf(this.settings.config).flatMap((archive) =>
      filesOf(archive, archive.stations.length ? span : widened)
        .filter(isWanted)
        .map((file) => ({
          file,
          urls: [file, packedDayOf(archive, file) ?? []]
            .flat()
            .flatMap((one) => urlsOf(archive, one).map((url) => url.href)),
        })),
    );
    const stored = await this.downloads.stillStored(
      files.flatMap(({ urls }) => urls),
      span,
    );
    return files
      .filter(({ urls }) => !urls.some((url) => stored.has(url)))
      .map(({ file }) => ({ kind: 'fetch', file, replayTry: 1 }));
  }
}
