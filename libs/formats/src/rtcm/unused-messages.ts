import { floorTo, lossKey, type System, SYSTEM_NAMES, TICK_S } from '@ionogrid/gnss';
import type { BitReader } from './bits';
import { compactSystemOf } from './msm';

/** By the tens of their MSM types: SBAS and NavIC. */
const OTHER_SYSTEMS: Record<number, string | undefined> = { 110: 'S', 113: 'I' };
const LAST_LEGACY_TYPE = 1012;

/** `bits` stands after the type. The station, the time and some flags come first. */
function satellitesIn(bits: BitReader, type: number, system: string): number {
  if (type > LAST_LEGACY_TYPE) return (bits.skip(12 + 30 + 1 + 18), bits.mask(64).length);
  bits.skip(12 + (system === 'R' ? 27 : 30) + 1);
  return bits.unsigned(5);
}

/** Keeps track of the observations in messages that are not decoded. */
export class UnusedMessages {
  private readonly compactTypes = new Map<number, System>();
  private readonly fullSystems = new Set<System>();
  private readonly countedTicksGpsS = new Map<string, number>();

  constructor(private readonly count: (key: string, samples: number) => void) {}

  /** A sentence on the systems whose observations come only in messages that cannot be used, if there are any. */
  get words(): string | undefined {
    const unusable = [...this.compactTypes].filter(([, system]) => !this.fullSystems.has(system));
    if (!unusable.length) return undefined;
    const systems = [...new Set(unusable.map(([, system]) => SYSTEM_NAMES[system]))].join(', ');
    return (
      `Observations of ${systems} come only as messages ${unusable.map(([type]) => type).join(', ')}, which lack whole ranges or a ` +
      'second band, and are not used. Choose a mountpoint with MSM4 to MSM7, 1004 or 1012, or set the receiver to send those.'
    );
  }

  noteFull(system: System): void {
    this.fullSystems.add(system);
  }

  /** Counts a system's satellites once a tick. `gpsS` is the time of the last message that was decoded. */
  take(type: number, bits: BitReader, gpsS?: number): void {
    const compact = compactSystemOf(type);
    if (compact) this.compactTypes.set(type, compact);
    const system = compact ?? OTHER_SYSTEMS[Math.floor(type / 10)];
    if (!system || gpsS === undefined || (compact && this.fullSystems.has(compact))) return;
    if (this.countedTicksGpsS.get(system) === floorTo(gpsS, TICK_S)) return;
    this.countedTicksGpsS.set(system, floorTo(gpsS, TICK_S));
    this.count(compact ? lossKey(system, 'compact') : system, satellitesIn(bits, type, system));
  }
}
