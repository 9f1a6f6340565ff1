import { type Geodetic, HOUR_S, MINUTE_S } from '@ionogrid/gnss';
import type { CasterCounts } from '@ionogrid/store';
import type { Targets } from './blend';
import type { Feed, FeedMessage } from './feed';
import { Session } from './session';

/** After a change of station, a rover stays with the new one for this long, if that is healthy. */
const DWELL_S = MINUTE_S;

export interface Link {
  position?: Geodetic;
  send(frames: Buffer[]): void;
  drop(cause: string): void;
}

/** Undefined if the model cannot be read just now. It must not throw. */
export type ReadTargets = (feed: Feed, rover: Geodetic, gpsS: number) => Promise<Targets | undefined>;

/** Gives one rover its station's messages, in order, and moves it to another station between two epochs. */
export class Rover {
  private session?: Session;
  /** The station that it is to get. It keeps the one before until this can take over. */
  private chosen?: Feed;
  private isLeaving = false;
  private sentGpsS = -Infinity;
  /** What came while it waits for the model. */
  private held?: [Feed, FeedMessage[]][];

  constructor(
    readonly link: Link,
    readonly region: string,
    private readonly readTargets: ReadTargets,
  ) {}

  get stream(): string | undefined {
    return this.chosen?.stream;
  }

  get mayChange(): boolean {
    const { session } = this;
    return session?.previousNumber === undefined || Math.abs(this.sentGpsS - session.startGpsS) >= DWELL_S;
  }

  get state(): keyof CasterCounts['rovers'] {
    if (!this.session || !this.chosen) return 'waiting';
    return this.session.isCorrected ? 'corrected' : 'plain';
  }

  /** With no feed it gets nothing, until it is given one again. */
  follow(feed?: Feed): void {
    if (feed === this.chosen) return;
    this.chosen?.listeners.delete(this);
    this.session?.feed.listeners.delete(this);
    [this.chosen, this.isLeaving] = [feed, false];
    if (feed) for (const own of [feed, this.session?.feed]) own?.listeners.add(this);
  }

  take(feed: Feed, messages: FeedMessage[]): void {
    if (this.held) return void this.held.push([feed, messages]);
    const frames: Buffer[] = [];
    for (const [at, message] of messages.entries()) {
      if (message.role === 'opening') frames.push(...this.changeBefore(feed, message.gpsS));
      const { session } = this;
      if (session?.feed !== feed || this.isLeaving) continue;
      const reading = message.ranges && session.prepare(message.gpsS);
      if (reading) {
        this.hold(reading, [feed, messages.slice(at)]);
        break;
      }
      if (message.ranges) this.sentGpsS = message.gpsS;
      frames.push(session.frameOf(message));
    }
    this.link.send(frames);
  }

  /** Gives the new station's description, if that takes over at this epoch. No epoch is sent twice, or by halves. */
  private changeBefore(feed: Feed, gpsS: number): Buffer[] {
    const { chosen, session: before } = this;
    if (!chosen || chosen === before?.feed || chosen.stationNumber === undefined) return [];
    if (feed !== chosen) this.isLeaving = true;
    // A far earlier time is another recording.
    if (feed !== chosen || (gpsS <= this.sentGpsS && gpsS > this.sentGpsS - HOUR_S)) return [];
    before?.feed.listeners.delete(this);
    const read = (atGpsS: number): ReturnType<ReadTargets> =>
      this.readTargets(feed, this.link.position as Geodetic, atGpsS);
    const session = new Session(feed, gpsS, read, before?.stationNumber);
    [this.session, this.isLeaving] = [session, false];
    return feed.description.map((message) => session.frameOf(message));
  }

  private hold(reading: Promise<unknown>, rest: [Feed, FeedMessage[]]): void {
    const held = (this.held = [rest]);
    void reading.then(() => {
      this.held = undefined;
      for (const [feed, messages] of held) this.take(feed, messages);
    });
  }
}
