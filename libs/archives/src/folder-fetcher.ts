import { messageOf } from '@ionogrid/common';
import { type ArchiveSource, fillTemplates, periodAt, periodsOverlapping } from '@ionogrid/config';
import { shortTime, type Span } from '@ionogrid/gnss';
import { existsSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { mkdir, readFile as readText, rename, rm, rmdir } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { type ArchiveFile, mayStillGrow, packedDayOf, urlsOf, waysTo } from './archive-files';
import { type Download, download } from './download';
import { countryOf, nationalNameOf, type Want } from './fetch-plan';
import { CutShort, FileFault, NotThere } from './transfer';
import { faultIn, type Origin, positionIn, strangerDistanceM } from './wrong-files';

/** Unfinished downloads wait here, within the output folder. */
export const PARTIAL_FOLDER = '.ionogrid-partial';
const TRIES = 3;

export interface FetchResult {
  want: Want;
  paths: string[];
  /** Of the national archive that gave them, if one did. */
  country?: string;
  /** Whether all were there already. */
  wasKept: boolean;
  /** Where it looked in vain, and what it found there. */
  misses: string[];
}

export interface FetchListener {
  progress(name: string, bytes: number, sizeBytes?: number): void;
}

function fileNameOf(url: URL): string {
  return basename(url.pathname)
    .replace(/[^\w.+-]/g, '_')
    .replace(/^\./, '_');
}

/** Downloads files into a folder. It needs no database: the folder itself says what has been fetched. */
export class FolderFetcher {
  /** By server, why it is asked no more. */
  private readonly down = new Map<string, string>();
  private readonly listings = new Map<string, string>();

  constructor(
    private readonly folder: string,
    private readonly listener: FetchListener,
  ) {}

  async fetch(want: Want): Promise<FetchResult> {
    const misses: string[] = [];
    const kept = this.keptFor(want);
    if (kept.length) return { want, paths: kept, wasKept: true, misses };
    await mkdir(join(this.folder, PARTIAL_FOLDER), { recursive: true });
    for (const { archive, station } of want.archives) {
      const files = filesFor(archive, want, station && (await this.longNameOf(archive, want, station)));
      const found: string[][] = [];
      for (const file of files)
        found.push(await this.fetchFile(archive, file, { ...file, station: want.station }, misses));
      // What was missed of a day's hourly files matters, but not the archives that were tried before.
      const gaps = files
        .filter((_, at) => !found[at].length)
        .map((file) => `no file for ${shortTime(file.fromS)} in ${urlsOf(archive, file)[0]?.host}`);
      if (gaps.length < files.length)
        return { want, paths: found.flat(), country: countryOf(archive), wasKept: false, misses: gaps };
    }
    return { want, paths: [], wasKept: false, misses };
  }

  /** Call with all results. Takes away the files that lie far from the rest, as those of another country's station of the same id. */
  async withoutStrangers(results: FetchResult[]): Promise<FetchResult[]> {
    const origins = new Map<FetchResult, Origin>();
    for (const result of results.some(({ country }) => country) ? results : []) {
      const { want, paths, country } = result;
      const positionM = want.station && paths.length ? await positionIn(paths[0]) : undefined;
      if (want.station && positionM) origins.set(result, { station: want.station, country, positionM });
    }
    return results.map((result) => {
      const origin = origins.get(result);
      const apartM = origin && strangerDistanceM(origin, [...origins.values()]);
      if (!apartM) return result;
      for (const path of result.paths) rmSync(path, { force: true });
      const longName = `${origin.station}00${origin.country}`;
      const miss =
        `${basename(result.paths[0])} is of ${longName}, ${Math.round(apartM / 1000)} km from the other stations, so it was not kept. ` +
        'Ids repeat between countries. Give the long name of the station that you mean.';
      return { ...result, paths: [], misses: [miss] };
    });
  }

  /** Takes away the folder of unfinished downloads, if it is empty. */
  async tidy(): Promise<void> {
    await rmdir(join(this.folder, PARTIAL_FOLDER)).catch(() => undefined);
  }

  /** The files of the first archive that are all there and can grow no more. A short id finds them under a long name too. */
  private keptFor(want: Want): string[] {
    const names = existsSync(this.folder) ? readdirSync(this.folder) : [];
    for (const { archive, station } of want.archives) {
      const longNames = names.filter((name) => station && name.startsWith(station)).map((name) => name.slice(0, 9));
      for (const name of new Set([station, ...longNames])) {
        const files = filesFor(archive, want, name);
        const paths = files.map((file) =>
          urlsOf(archive, file)
            .map((url) => this.pathOf(url))
            .filter((path) => isFinal(archive, file, path)),
        );
        if (files.length && paths.every((some) => some.length)) return paths.flat();
      }
    }
    return [];
  }

  private pathOf(url: URL): string {
    return join(this.folder, fileNameOf(url));
  }

  /** For a four-character id: the name in the archive's listing of the folder, or else the one that its country suggests. */
  private async longNameOf(archive: ArchiveSource, { fromS }: Want, station: string): Promise<string> {
    const template = archive.urls.find((url) => /\{long_?station\}/i.test(url));
    if (station.length > 4 || !template) return station;
    const url = new URL('.', fillTemplates([template], periodAt(archive.period, fromS).fromS, `${station}00XXX`)[0]);
    if (!this.listings.has(url.href)) {
      const path = join(this.folder, PARTIAL_FOLDER, 'listing');
      const listing = await this.ask({ archive, url, path }).then(
        () => readText(path, 'latin1'),
        () => '',
      );
      this.listings.set(url.href, listing);
      await rm(path, { force: true });
    }
    const listed = this.listings
      .get(url.href)
      ?.match(/[A-Z\d]{4}\d\d[A-Z]{3}(?=_[RSU]_)/g)
      ?.find((name) => name.startsWith(station));
    return listed ?? nationalNameOf(archive, station) ?? station;
  }

  private async fetchFile(
    archive: ArchiveSource,
    file: ArchiveFile,
    asked: ArchiveFile,
    misses: string[],
  ): Promise<string[]> {
    const packed = packedDayOf(archive, file);
    for (const urls of [...waysTo(archive, file), ...(packed ? waysTo(archive, packed) : [])]) {
      const paths: string[] = [];
      for (const url of urls) {
        try {
          if (!isFinal(archive, file, this.pathOf(url))) await this.save(archive, url, asked);
          paths.push(this.pathOf(url));
        } catch (error) {
          const miss = `${error instanceof FileFault ? url.href : url.host}: ${messageOf(error)}`;
          if (!misses.includes(miss)) misses.push(miss);
        }
      }
      if (paths.length) return paths;
    }
    return [];
  }

  /** A download that breaks off is carried on, now or by a later command, if the server says that the file is the same. */
  private async save(archive: ArchiveSource, url: URL, asked: ArchiveFile): Promise<void> {
    const name = fileNameOf(url);
    const [path, versionPath] = [name, `${name}.version`].map((own) => join(this.folder, PARTIAL_FOLDER, own));
    const discard = (): Promise<unknown> => Promise.all([path, versionPath].map((own) => rm(own, { force: true })));
    for (let tries = 1; ; tries++) {
      const [bytes, version] = [
        statSync(path, { throwIfNoEntry: false })?.size,
        await readText(versionPath, 'utf8').catch(() => ''),
      ];
      const held = bytes && version ? { bytes, version } : undefined;
      const onStart = (own = ''): void => writeFileSync(versionPath, own);
      try {
        await this.ask({
          archive,
          url,
          path,
          held,
          onStart,
          onProgress: (...sizes) => this.listener.progress(name, ...sizes),
        });
        const fault = await faultIn(path, asked);
        if (fault) throw new FileFault(fault);
        await rename(path, this.pathOf(url));
        return void (await discard());
      } catch (error) {
        const isRefused = error instanceof FileFault && !(error instanceof CutShort);
        // Another archive may lack a file of the same name that one has begun.
        if (isRefused && !(error instanceof NotThere && held)) await discard();
        const isWorthAnother = error instanceof CutShort || (isRefused && held && !(error instanceof NotThere));
        if (!isWorthAnother || tries === TRIES) throw error;
      }
    }
  }

  private async ask(request: Download): Promise<void> {
    const { host } = request.url;
    const problem = this.down.get(host);
    if (problem) throw new Error(problem);
    await download(request).catch((error: unknown) => {
      if (!(error instanceof FileFault)) this.down.set(host, messageOf(error));
      throw error;
    });
  }
}

/** Those that have begun, or for an archive that does not extend its files, ended. */
function filesFor(archive: ArchiveSource, span: Span, station?: string): ArchiveFile[] {
  return periodsOverlapping(archive.period, span)
    .filter((period) => (archive.refreshMinutes ? period.fromS : period.toS) <= Date.now() / 1000)
    .map((period) => ({ archive: archive.id, station, ...period }));
}

function isFinal(archive: ArchiveSource, file: ArchiveFile, path: string): boolean {
  const stats = statSync(path, { throwIfNoEntry: false });
  return !!stats && !mayStillGrow(archive, file, stats.mtimeMs / 1000);
}
