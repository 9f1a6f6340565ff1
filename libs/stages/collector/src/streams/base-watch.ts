import { DESCRIPTION_TYPES, typeOf } from '@ionogrid/formats';
import type { Ecef } from '@ionogrid/gnss';
import type { BaseReport } from '@ionogrid/store';

/** A base counts as silent after this long without an epoch, or after this many of its own intervals if that is longer. */
const SILENT = { leastS: 10, intervals: 2.5 };
const LONGEST_INTERVAL_S = 60;

/** Whether one stream can serve as a base for rovers, and the messages that describe it to them. */
export class BaseWatch {
  private readonly descriptions = new Map<number, Buffer>();
  private last?: { gpsS: number; atMs: number; intervalS: number };

  /** The latest of each type, the position first. */
  get description(): Buffer[] {
    return DESCRIPTION_TYPES.flatMap((type) => this.descriptions.get(type) ?? []);
  }

  /** `gpsS` is the time of the stream's newest epoch, if it has had one. */
  take(message: Buffer, gpsS?: number): void {
    // Copied, or it would keep alive all that came with it.
    if (DESCRIPTION_TYPES.includes(typeOf(message)))
      this.descriptions.set(typeOf(message), Buffer.from(new Uint8Array(message).buffer));
    if (gpsS === undefined || gpsS === this.last?.gpsS) return;
    const intervalS = Math.min(Math.abs(gpsS - (this.last?.gpsS ?? Infinity)), LONGEST_INTERVAL_S);
    this.last = { gpsS, atMs: performance.now(), intervalS };
  }

  /** `positionM` is the one that the stream has sent, and `unusable` tells of observations that cannot be used. */
  report(positionM?: Ecef, unusable?: string): BaseReport {
    if (!this.last) return { problem: unusable ?? 'It has sent no observations.' };
    const patienceS = Math.max(SILENT.leastS, SILENT.intervals * this.last.intervalS);
    if (performance.now() - this.last.atMs > 1000 * patienceS) return { problem: 'Its observations have stopped.' };
    return positionM
      ? { positionM }
      : { problem: 'It sends no position, which rovers need. Have it send message 1005 or 1006.' };
  }
}
