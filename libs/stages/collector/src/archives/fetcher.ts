import {
  type ArchiveFile,
  FileFault,
  mayStillGrow,
  NotThere,
  packedDayOf,
  ServerFault,
  serverOf,
  serversOf,
  urlsOf,
  waysTo,
} from '@ionogrid/archives';
import { messageOf, UserError } from '@ionogrid/common';
import { archivesOf, type ArchiveSource } from '@ionogrid/config';
import { MINUTE_S } from '@ionogrid/gnss';
import { type Change, type JobOf, JobRunner, ProcessSettings, requestOf, type Save } from '@ionogrid/pipeline';
import { type BackOff, Downloads, Session } from '@ionogrid/store';
import { Injectable } from '@nestjs/common';
import { Collector } from '../collector';
import type { Collected } from '../tasks';
import { Downloader } from './downloader';

/**
 * The longest pauses between tries, as multiples of `retrySeconds`: by default 6 hours for a file, and 15 minutes for a
 * server.
 */
const FILE_PAUSES = 360;
const SERVER_PAUSES = 15;
const MOST_REPLAY_TRIES = 5;

/** A file that is still missing after this many tries, about half an hour by default, gets a warning. */
const MISSES_TO_WARN = 6;

/** What came of one URL. A whole file that is unchanged has no readings. `paused` did not reach the server at all. */
type Outcome =
  | { status: 'whole'; location: string; readings?: Collected[]; version?: string }
  | { status: 'damaged'; location: string; readings: Collected[]; problem: string }
  | { status: 'absent' | 'bad' | 'down' | 'paused'; problem: string };

const BEST_FIRST: Outcome['status'][] = ['whole', 'damaged', 'down', 'bad', 'absent', 'paused'];

const saveNothing: Save = () => [];

function backOff({ retrySeconds }: ArchiveSource, pauses: number): BackOff {
  return { firstS: retrySeconds, longestS: pauses * retrySeconds };
}

function judge(location: string, { readings, version }: { readings: Collected[]; version?: string }): Outcome {
  const reports = readings.flatMap((reading) => (reading.type === 'report' ? reading.report : []));
  const problem = reports.flatMap((report) => report.problems).join(' ');
  const statuses = new Set(reports.map((report) => report.status));
  if (!statuses.has('read') && !statuses.has('damaged')) throw new FileFault(problem);
  if (!statuses.has('damaged') && !statuses.has('unusable')) return { status: 'whole', location, readings, version };
  // A damaged file's DCBs are not stored, because a later whole copy would not replace them.
  return { status: 'damaged', location, problem, readings: readings.filter(({ type }) => type !== 'biases') };
}

/** Runs `fetch` jobs. A file that cannot be had does not fail its job: it is noted, with the time of its next try. */
@Injectable()
export class Fetcher {
  constructor(
    private readonly runner: JobRunner,
    private readonly settings: ProcessSettings,
    private readonly downloads: Downloads,
    private readonly downloader: Downloader,
    private readonly collector: Collector,
  ) {
    runner.handle('fetch', (job) => this.fetch(job));
  }

  private async fetch({ file, replayTry }: JobOf<'fetch'>): Promise<Save> {
    const { key } = requestOf({ kind: 'fetch', file });
    const archive = archivesOf(this.settings.config).find(
      ({ id, stations }) => id === file.archive && (!file.station || stations.includes(file.station)),
    );
    if (!archive) {
      this.settings.log.warn({ job: key }, "Dropped a download that is not in this collector's configuration.");
      return saveNothing;
    }
    // Another replica may have asked for the file just as its last job ended, and a day's files all ask for its pack.
    if ((!replayTry || file.isPackedDay) && (await this.isSettled(archive, file))) return saveNothing;
    const versions = replayTry ? {} : await this.downloads.versionsOf(key);
    const outcomes: Outcome[] = [];
    for (const urls of waysTo(archive, file)) {
      for (const url of urls) outcomes.push(await this.tryUrl(archive, url, file.station, versions[url.href]));
      if (outcomes.some(({ status }) => status === 'whole')) break;
    }
    const [best] = outcomes.sort((a, b) => BEST_FIRST.indexOf(a.status) - BEST_FIRST.indexOf(b.status));
    const unreached = outcomes.find(({ status }) => status === 'down' || status === 'paused');
    // The schedule asks again only for recent files, so a replay's job must carry on by itself.
    if (replayTry && !('location' in best) && unreached && 'problem' in unreached) {
      if (replayTry >= MOST_REPLAY_TRIES) throw new UserError(`The archive stays out of reach: ${unreached.problem}`);
      const down = await this.downloads.serversDown(serversOf(archive, file));
      const dueUtcS = Math.max(0, ...down.map((server) => server.retryUtcS));
      return () => [{ kind: 'fetch', file, replayTry: replayTry + 1, dueUtcS }];
    }
    if (best.status === 'paused') return saveNothing;
    const packedDay = replayTry && best.status === 'absent' && packedDayOf(archive, file);
    if (packedDay) return () => [{ kind: 'fetch', file: packedDay, replayTry: 1 }];
    return (session) => this.save(session, archive, file, outcomes, !!replayTry);
  }

  private async isSettled(archive: ArchiveSource, file: ArchiveFile): Promise<boolean> {
    const [state] = (await this.downloads.statesOf([requestOf({ kind: 'fetch', file }).key])).values();
    if (!file.isPackedDay || state !== 'collected') return state !== undefined;
    return (
      (
        await this.downloads.stillStored(
          urlsOf(archive, file).map(({ href }) => href),
          file,
        )
      ).size > 0
    );
  }

  /** `outcomes` has the best first. */
  private async save(
    session: Session,
    archive: ArchiveSource,
    file: ArchiveFile,
    outcomes: Outcome[],
    isReplay: boolean,
  ): Promise<Change[]> {
    const [{ key }, [best]] = [requestOf({ kind: 'fetch', file }), outcomes];
    const whole = outcomes.filter((outcome) => outcome.status === 'whole');
    const changes: Change[] = [];
    for (const outcome of whole.length ? whole : [best]) {
      if ('readings' in outcome && outcome.readings)
        changes.push(...(await this.collector.store(session, outcome.location, outcome.readings)));
    }
    const refreshS = mayStillGrow(archive, file, Date.now() / 1000)
      ? (archive.refreshMinutes ?? 0) * MINUTE_S
      : undefined;
    if (best.status === 'whole') {
      const versions = Object.fromEntries(whole.map(({ location, version }) => [location, version]));
      await this.downloads.markCollected(session, key, best.location, refreshS ? { versions, refreshS } : undefined);
      return changes;
    }
    const pauses = backOff(archive, FILE_PAUSES);
    const misses = await this.downloads.markMissed(session, key, best.problem, {
      ...pauses,
      longestS: Math.min(pauses.longestS, refreshS ?? Infinity),
    });
    if (best.status === 'absent') {
      const urls = urlsOf(archive, file).map(({ href }) => href);
      this.settings.log[isReplay || misses === MISSES_TO_WARN ? 'warn' : 'debug']({ job: key, urls }, best.problem);
    }
    return changes;
  }

  private async tryUrl(archive: ArchiveSource, url: URL, station?: string, heldVersion?: string): Promise<Outcome> {
    const server = serverOf(archive, url);
    const [down] = await this.downloads.serversDown([server]);
    if (down && !(await this.downloads.takeProbe(server, backOff(archive, SERVER_PAUSES))))
      return { status: 'paused', problem: down.problem };
    let outcome: Outcome;
    try {
      const received = await this.downloader.read(archive, url, station, heldVersion);
      outcome = received ? judge(url.href, received) : { status: 'whole', location: url.href, version: heldVersion };
    } catch (error) {
      this.runner.stopping.signal.throwIfAborted();
      const problem = messageOf(error);
      if (!(error instanceof FileFault)) {
        this.settings.log.warn({ server, file: url.href }, `Backing off from an archive: ${problem}`);
        const pauseS = Math.max(archive.retrySeconds, error instanceof ServerFault ? error.retryAfterS : 0);
        await this.downloads.markServerDown(server, problem, pauseS);
        return { status: 'down', problem };
      }
      outcome = { status: error instanceof NotThere ? 'absent' : 'bad', problem };
      if (outcome.status === 'bad') this.settings.log.warn({ file: url.href }, problem);
    }
    if (down) await this.downloads.markServerUp(server);
    return outcome;
  }
}
