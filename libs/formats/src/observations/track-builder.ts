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

  private readonly gpsS = new Float64Array(CAPACITY);
  private readonly code1M = new Float64Array(CAPACITY);
  private readonly code2M = new Float64Array(CAPACITY);
  private readonly phase1Cycles = new Float64Array(CAPACITY);
  private readonly phase2Cycles = new Float64Array(CAPACITY);
  private readonly lockFlags = new Uint8Array(CAPACITY);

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
    this.gpsS[at] = gpsS;
    this.code1M[at] = values[code1.field] / code1.scale;
    this.code2M[at] = values[code2.field] / code2.scale;
    this.phase1Cycles[at] = values[phase1.field] / phase1.scale;
    this.phase2Cycles[at] = values[phase2.field] / phase2.scale;
    this.lockFlags[at] = this.isLossPending ? LOCK_LOST_BEFORE : 0;
    this.isLossPending = false;
  }

  /** Flags the sample of this tick if there is one already, else the next. */
  loseLock(tickGpsS: number): void {
    if (this.length && floorTo(this.gpsS[this.length - 1], TICK_S) === tickGpsS) this.flagLastSample();
    else this.isLossPending = true;
  }

  flagLastSample(): void {
    this.lockFlags[this.length - 1] |= LOCK_LOST_AFTER;
  }

  /** The samples so far: copied into `columns`, or without those as views that the next slot overwrites. */
  track(channel: number | undefined, columns?: Columns): Track {
    const { length, choice } = this;
    const copy = (column: Float64Array): Float64Array => {
      const own = column.subarray(0, length);
      const out = columns?.one(length);
      out?.set(own);
      return out ?? own;
    };
    const track: Track = {
      satellite: this.satellite,
      signals: `${choice.code1.name}-${choice.code2.name}`,
      phases: `${choice.phase1.name}-${choice.phase2.name}`,
      gpsS: copy(this.gpsS),
      code1M: copy(this.code1M),
      code2M: copy(this.code2M),
      phase1Cycles: copy(this.phase1Cycles),
      phase2Cycles: copy(this.phase2Cycles),
      lockFlags: this.lockFlags.slice(0, length),
    };
    if (channel !== undefined) track.channel = channel;
    return track;
  }
}
