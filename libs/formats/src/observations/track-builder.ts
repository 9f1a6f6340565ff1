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
/** Where each series starts in a track's values. */
const [GPS_S, CODE_1, CODE_2, PHASE_1, PHASE_2, VALUES] = [0, 1, 2, 3, 4, 5].map((place) => place * CAPACITY);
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
    const at = this.length++;
    if (!this.values.length) this.makeRoom();
    this.values[GPS_S + at] = gpsS;
    this.values[CODE_1 + at] = values[code1.field] / code1.scale;
    this.values[CODE_2 + at] = values[code2.field] / code2.scale;
    this.values[PHASE_1 + at] = values[phase1.field] / phase1.scale;
    this.values[PHASE_2 + at] = values[phase2.field] / phase2.scale;
    this.lockFlags[at] = this.isLossPending ? LOCK_LOST_BEFORE : 0;
    this.isLossPending = false;
  }

  /** Flags the sample of this tick if there is one already, else the next. */
  loseLock(tickGpsS: number): void {
    if (this.length && floorTo(this.values[GPS_S + this.length - 1], TICK_S) === tickGpsS) this.flagLastSample();
    else this.isLossPending = true;
  }

  flagLastSample(): void {
    this.lockFlags[this.length - 1] |= LOCK_LOST_AFTER;
  }

  /** A satellite that has set gives up its room, or a stream would in time hold an hour's worth for every satellite. */
  clear(): void {
    if (!this.length || this.values[GPS_S + this.length - 1] % SLOT_S < SLOT_S - TICK_S) Object.assign(this, NO_ROOM);
    this.length = 0;
  }

  /** The samples so far: copied into `columns`, or without those as views that the next slot overwrites. */
  track(channel: number | undefined, columns?: Columns): Track {
    const { length, choice } = this;
    const copy = (start: number): Float64Array => {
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
      lockFlags: this.lockFlags.slice(0, length),
    };
    if (channel !== undefined) track.channel = channel;
    return track;
  }

  private makeRoom(): void {
    const room = new ArrayBuffer(VALUES * Float64Array.BYTES_PER_ELEMENT + CAPACITY);
    this.values = new Float64Array(room, 0, VALUES);
    this.lockFlags = new Uint8Array(room, this.values.byteLength);
  }
}
