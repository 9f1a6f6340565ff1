import { frameOf, setStationNumber, STATION_NUMBERS } from '@ionogrid/formats';
import { floorTo } from '@ionogrid/gnss';
import { Blend, type Targets } from './blend';
import type { Feed, FeedMessage } from './feed';

/** The model is read once in this long of the stream's time, and the blend smooths the steps. */
const READ_EVERY_S = 10;
/** An epoch waits for a reading only if the last is older than this, as at a slow rate or at the start; and no longer than this. */
const WAIT = { afterS: 2 * READ_EVERY_S, mostMs: 2000 };

/** One rover's time with one station: it puts the correction into that station's messages. */
export class Session {
  readonly stationNumber: number;
  /** Whether the latest reading has any correction. */
  isCorrected = false;
  private readonly blend = new Blend();
  private askedGpsS?: number;
  private reading?: { done: Promise<void>; wasAwaited: boolean };

  /**
   * After another station, the rover must let go of its ambiguities. So the station's number differs from the one
   * before, and the lock times start from `startGpsS`.
   */
  constructor(
    readonly feed: Feed,
    readonly startGpsS: number,
    private readonly readTargets: (gpsS: number) => Promise<Targets | undefined>,
    readonly previousNumber?: number,
  ) {
    const own = feed.stationNumber ?? 0;
    this.stationNumber = own === previousNumber ? (own + 1) % STATION_NUMBERS : own;
  }

  /** Has the model read for an epoch. Gives something to wait for only if the epoch cannot do without that. */
  prepare(epochGpsS: number): Promise<unknown> | undefined {
    const gpsS = floorTo(epochGpsS, READ_EVERY_S);
    if (gpsS !== this.askedGpsS) this.reading ??= { done: this.readAt(gpsS), wasAwaited: false };
    const { reading } = this;
    if (!reading || reading.wasAwaited || Math.abs(gpsS - this.blend.readGpsS) <= WAIT.afterS) return undefined;
    reading.wasAwaited = true;
    return new Promise((resume) => {
      const deadline = setTimeout(resume, WAIT.mostMs);
      void reading.done.then(() => resume(clearTimeout(deadline)));
    });
  }

  frameOf({ gpsS, message, frame, ranges }: FeedMessage): Buffer {
    const isRenumbered = this.stationNumber !== this.feed.stationNumber && this.previousNumber !== undefined;
    if (!ranges && !isRenumbered) return frame;
    return frameOf(message, (copy) => {
      if (isRenumbered) setStationNumber(copy, this.stationNumber);
      ranges?.addTec(
        copy,
        ranges.satellites.map((one) => this.blend.step(one, gpsS)),
      );
      if (this.previousNumber !== undefined) ranges?.limitLock(copy, gpsS - this.startGpsS);
    });
  }

  private async readAt(gpsS: number): Promise<void> {
    this.askedGpsS = gpsS;
    const targets = await this.readTargets(gpsS);
    this.reading = undefined;
    if (targets) this.blend.aim(gpsS, targets);
    this.isCorrected = this.blend.correctsAt(gpsS);
  }
}
