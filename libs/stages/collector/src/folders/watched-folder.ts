import { messageOf } from '@ionogrid/common';
import type { FolderSource } from '@ionogrid/config';
import { type Job, LIVE, type Relay, requestOf } from '@ionogrid/pipeline';
import type { Ledger, Sources } from '@ionogrid/store';
import { type FSWatcher, watch } from 'chokidar';
import type { Logger } from 'pino';
import { withStation } from '../fingerprint';
import { Loop } from '../loop';
import { Changes } from './changes';
import { isLeftAlone, scanFolder } from './scan';

/** Scanning takes at most a fifth of the time, however large the folder or busy its writers. */
const REST_PER_SCAN = 4;
const RETRY_MS = 1000;

interface Services {
  sources: Sources;
  ledger: Ledger;
  relay: Relay;
  log: Logger;
  /** The name that the configuration gives to a file's station, if any. */
  stationOf?(path: string): string | undefined;
}

/**
 * Requests the files of one folder that differ from what is stored. Only scans decide that; a file event just starts
 * one early.
 */
export class WatchedFolder {
  private readonly changes: Changes;
  private readonly stopping = new AbortController();
  private readonly loop: Loop;
  private watcher?: FSWatcher;
  private nextScanMs = 0;
  private problems = new Set<string>();
  /** Fingerprints by path. They spare the database the files that it is known to hold. */
  private stored = new Map<string, string>();
  /** What each file was like when its job was first seen to be set aside. */
  private readonly failed = new Map<string, string>();

  constructor(
    private readonly source: FolderSource,
    private readonly outFolders: string[],
    private readonly services: Services,
  ) {
    this.changes = new Changes(source.settleSeconds * 1000);
    this.loop = new Loop(() => this.step());
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    await this.loop.stop();
    await this.watcher?.close();
  }

  /** The next scan compares every file with the database again. */
  forgetStored(): void {
    this.stored.clear();
    this.nextScanMs = 0;
  }

  private async step(): Promise<number> {
    const tickMs = Math.min(this.source.settleSeconds / 4, this.source.scanSeconds) * 1000;
    const startedMs = performance.now();
    if (startedMs < this.nextScanMs && !this.changes.areWaiting) return tickMs;
    this.nextScanMs = startedMs + this.source.scanSeconds * 1000;
    const { fingerprints, problems } = await scanFolder(this.source.path, this.outFolders, this.stopping.signal);
    const stationOf = (path: string): string | undefined => this.services.stationOf?.(path);
    for (const [path, fingerprint] of fingerprints) fingerprints.set(path, withStation(fingerprint, stationOf(path)));
    const scanMs = performance.now() - startedMs;
    if (this.stopping.signal.aborted) return 0;
    if (fingerprints.size || !problems.length) this.watcher ??= this.listen();
    try {
      const ready = this.changes.takeReady(await this.unreadOf(fingerprints), performance.now());
      const requests = ready.map((path): Job => ({ kind: 'collect', path, station: stationOf(path) }));
      if (requests.length) await this.services.relay.submit(requests, LIVE);
    } catch (error) {
      this.nextScanMs = Math.min(this.nextScanMs, performance.now() + RETRY_MS);
      problems.push(`Cannot request the folder's files, and will try again: ${messageOf(error)}`);
    }
    for (const problem of problems) if (!this.problems.has(problem)) this.warn(problem);
    this.problems = new Set(problems);
    return Math.max(tickMs, REST_PER_SCAN * scanMs);
  }

  /** Leaves out files that are already requested, by any replica. If one changes meanwhile, a later scan sees that. */
  private async unreadOf(fingerprints: Map<string, string>): Promise<Map<string, string>> {
    this.stored = new Map([...this.stored].filter(([path, stored]) => fingerprints.get(path) === stored));
    const doubtful = [...fingerprints].filter(([path]) => !this.stored.has(path));
    const unread = new Map<string, string>();
    if (!doubtful.length) return unread;
    // In this order, a job that ends between the two queries is seen by one of them.
    const work = await this.services.ledger.statesOf(
      doubtful.map(([path]) => requestOf({ kind: 'collect', path }).key),
    );
    const stored = await this.services.sources.fingerprintsOf(doubtful.map(([path]) => path));
    for (const [path, fingerprint] of doubtful) {
      const state = work.get(requestOf({ kind: 'collect', path }).key);
      if (state !== 'failed') this.failed.delete(path);
      else if (!this.failed.has(path)) this.failed.set(path, fingerprint);
      if (stored.get(path) === fingerprint) this.stored.set(path, fingerprint);
      else if (state !== 'pending' && this.failed.get(path) !== fingerprint) unread.set(path, fingerprint);
    }
    return unread;
  }

  /** Watches folders only: their raw events tell of their files, and a watch on each file would use up the system's. */
  private listen(): FSWatcher {
    const { path: root } = this.source;
    const watcher = watch(root, {
      ignoreInitial: true,
      followSymlinks: false,
      ignored: (path, stats) => path !== root && (stats?.isFile() || isLeftAlone(path, this.outFolders)),
    });
    const hasten = (): void => void (this.nextScanMs = 0);
    return watcher
      .on('ready', hasten)
      .on('raw', hasten)
      .once('error', (error) => this.warn(`Cannot watch for changes, so only scans find them: ${messageOf(error)}`))
      .on('error', () => undefined);
  }

  private warn(message: string): void {
    this.services.log.warn({ folder: this.source.path }, message);
  }
}
