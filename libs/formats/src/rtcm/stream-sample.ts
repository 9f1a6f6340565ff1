import type { Ecef, System } from '@ionogrid/gnss';
import { Damage } from '../errors';
import { BitReader } from './bits';
import { typeOf } from './framer';
import { decodeObservations } from './observations';
import { PHYSICAL_STATION_TYPE, POSITION_TYPES } from './station-messages';
import { StreamSite } from './stream-site';

/** What some seconds of a stream show of its station. It needs no clock. */
export class StreamSample {
  readonly types = new Set<number>();
  /** Those with a satellite that has code and phase on two bands. */
  readonly dualSystems = new Set<System>();
  private readonly site = new StreamSite();
  private readonly timesMs = new Map<number, Set<number>>();

  /** The most that any type of observations has had. From the second on, one whole epoch has passed. */
  get epochs(): number {
    return Math.max(0, ...[...this.timesMs.values()].map((times) => times.size));
  }

  get isVirtual(): boolean {
    return this.site.isVirtual || this.types.has(PHYSICAL_STATION_TYPE);
  }

  get positionM(): Ecef | undefined {
    return this.site.current.positionM;
  }

  take(message: Buffer): void {
    const [type, bits] = [typeOf(message), new BitReader(message)];
    this.types.add(type);
    try {
      bits.skip(12);
      if (POSITION_TYPES.includes(type)) return this.site.takePosition(bits);
      const observed = decodeObservations(type, bits);
      if (!observed) return;
      this.timesMs.set(type, (this.timesMs.get(type) ?? new Set<number>()).add(observed.timeMs));
      const whole = observed.cells.filter(({ codeM, finePhaseM }) => Number.isFinite(codeM + finePhaseM));
      if (whole.some((one) => whole.some(({ prn, signal }) => prn === one.prn && signal[0] !== one.signal[0])))
        this.dualSystems.add(observed.system);
    } catch (error) {
      // The next epoch will tell.
      if (!(error instanceof Damage)) throw error;
    }
  }
}
