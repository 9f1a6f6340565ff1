import {
  type Columns,
  floorTo,
  LOCK_LOST_AFTER,
  LOCK_LOST_BEFORE,
  SLOT_S,
  TICK_S,
  type Satellite,
  type Track,
} from '@ionogrid/gnss';
import type { Signal } from './layout';

const CAPACITY = SLOT_S / TICK_S;
/** The places of a track's series among its values, and their number. */
const [GPS_S, CODE_1, CODE_2, PHASE_1, PHASE_2, SERIES] = [0, 1, 2, 3, 4, 5];
/** For a stream's last sample and its next few. */
const SMALL_CAPACITY = 4;
const NO_ROOM = { values: new Float64Array(0), lockFlags: new Uint8Array(0) };

/** What a sample is made of. */
export interface Choice {
  code1: Signal;
  code2: Signal;
  phase1: Signal;
  phase2: Signal;
}

/** Gathers one satellite's samples on one choice of signals, a slot at a time. */
export class TrackBuilder {
  readonly phaseBits: number;
  /** Lock was lost since the last sample, and no flag says so yet. */
  isLossPending = false;
  length = 0;

  private values = NO_ROOM.values;
  private lockFlags = NO_ROOM.lockFlags;

  constructor(
    readonly satellite: Satellite,
    private readonly choice: Choice,
  ) {
    this.phaseBits = choice.phase1.bit | choice.phase2.bit;
  }

  isFor({ code1, code2, phase1, phase2 }: Choice): boolean {
    const { choice } = this;
    return (
      (phase1.bit | phase2.bit) === this.phaseBits &&
      code1.name === choice.code1.name &&
      code2.name === choice.code2.name
    );
  }

  add(gpsS: number, { code1, code2, phase1, phase2 }: Choice, values: Float64Array): void {
    if (this.length === this.lockFlags.length) this.moveToRoomFor(CAPACITY);
    const at = this.length++;
    const capacity = this.lockFlags.length;
    this.values[GPS_S * capacity + at] = gpsS;
    this.values[CODE_1 * capacity + at] = values[code1.field] / code1.scale;
    this.values[CODE_2 * capacity + at] = values[code2.field] / code2.scale;
    this.values[PHASE_1 * capacity + at] = values[phase1.field] / phase1.scale;
    this.values[PHASE_2 * capacity + at] = values[phase2.field] / phase2.scale;
    this.lockFlags[at] = this.isLossPending ? LOCK_LOST_BEFORE : 0;
    this.isLossPending = false;
  }

  /** Flags the sample of this tick if there is one already, else the next. */
  loseLock(tickGpsS: number): void {
    if (this.length && floorTo(this.values[this.length - 1], TICK_S) === tickGpsS) this.flagLastSample();
    else this.isLossPending = true;
  }

  flagLastSample(): void {
    this.lockFlags[this.length - 1] |= LOCK_LOST_AFTER;
  }

  /** A satellite that was not seen for a whole block gives up its room. */
  clear(): void {
    if (!this.length) Object.assign(this, NO_ROOM);
    this.length = 0;
  }

  /** The last sample stays, as a loss of lock may yet flag it. */
  keepOnlyLast(): void {
    if (!this.length) return;
    const [last, capacity] = [this.length - 1, this.lockFlags.length];
    for (let start = 0; start < this.values.length; start += capacity) this.values[start] = this.values[start + last];
    this.lockFlags[0] = this.lockFlags[last];
    this.length = 1;
    if (capacity > SMALL_CAPACITY) this.moveToRoomFor(SMALL_CAPACITY);
  }

  /** The samples so far: copied into `columns`, or without those as views that the next slot overwrites. */
  track(channel: number | undefined, columns?: Columns): Track {
    const { length, choice } = this;
    const copy = (series: number): Float64Array => {
      const start = series * this.lockFlags.length;
      const own = this.values.subarray(start, start + length);
      const out = columns?.one(length);
      out?.set(own);
      return out ?? own;
    };
    const track: Track = {
      satellite: this.satellite,
      signals: `${choice.code1.name}-${choice.code2.name}`,
      phases: `${choice.phase1.name}-${choice.phase2.name}`,
      gpsS: copy(GPS_S),
      code1M: copy(CODE_1),
      code2M: copy(CODE_2),
      phase1Cycles: copy(PHASE_1),
      phase2Cycles: copy(PHASE_2),
      lockFlags: columns ? this.lockFlags.slice(0, length) : this.lockFlags.subarray(0, length),
    };
    if (channel !== undefined) track.channel = channel;
    return track;
  }

  private moveToRoomFor(capacity: number): void {
    const { values, lockFlags, length } = this;
    const room = new ArrayBuffer(capacity * (SERIES * Float64Array.BYTES_PER_ELEMENT + 1));
    this.values = new Float64Array(room, 0, SERIES * capacity);
    this.lockFlags = new Uint8Array(room, this.values.byteLength);
    for (let at = 0; at < length; at++) {
      for (let series = 0; series < SERIES; series++)
        this.values[series * capacity + at] = values[series * lockFlags.length + at];
      this.lockFlags[at] = lockFlags[at];
    }
  }
}
