import { shortTime, SYSTEMS, systemOf, TICK_S, type ObservationBlock, type System } from '@ionogrid/gnss';
import type { FileLog } from '../file-log';
import type { BlockBuilder } from './block-builder';
import type { ObservationHeader } from './observation-header';

/** Fills in what a report says of observations. */
export class ObservationSummary {
  private readonly samples = new Map<System, Map<string, number>>();

  constructor(
    private readonly log: FileLog,
    private readonly positionSource = 'The header',
  ) {}

  count({ tracks, station, receiver, positionM }: ObservationBlock): void {
    if (!this.samples.size) Object.assign(this.log.report, { station, receiver, positionM });
    if (!positionM) {
      this.log.warn(
        `${this.positionSource} gives no position on the ground for ${station}. ` +
          'A run takes it from the configuration, or else computes it from the pseudoranges.',
      );
    }
    for (const { satellite, signals, gpsS } of tracks) {
      const bySignals = this.samples.get(systemOf(satellite)) ?? new Map<string, number>();
      this.samples.set(systemOf(satellite), bySignals.set(signals, (bySignals.get(signals) ?? 0) + gpsS.length));
    }
  }

  describe(): void {
    const { report, kept } = this.log;
    report.epochs = kept;
    report.systems = SYSTEMS.filter((system) => this.samples.has(system));
    report.signals = Object.fromEntries(report.systems.map((system) => [system, this.signalsByUse(system)]));
  }

  conclude({ site, types, layouts, lastEpochGpsS }: ObservationHeader, had: BlockBuilder['unpairedHad']): void {
    const { log } = this;
    const { report } = log;
    this.describe();
    if (lastEpochGpsS && report.lastGpsS && lastEpochGpsS > report.lastGpsS + TICK_S && !log.isDamaged) {
      const [promised, found] = [lastEpochGpsS, report.lastGpsS].map(shortTime);
      log.warn(`The header promises data until ${promised}, but the last epoch is at ${found}.`);
    }
    if (this.samples.size || !site.station) return;

    Object.assign(report, { station: site.station, receiver: site.receiver, positionM: site.positionM });
    if (!log.kept) return;
    if (had.absurd) {
      return log.refuse(
        'Each of its dual-frequency samples has a code or phase that no receiver could measure. ' +
          'Check the receiver, and the program that wrote or converted the file.',
      );
    }
    const listed = new Set(
      [...types.lists.values()].flatMap((list) => list.types).filter((type) => /^[CPL]/.test(type)),
    );
    const listing = [...listed].join(' ') || 'none';
    if (layouts.some(Boolean) && had.code !== had.phase) {
      const empty = had.code ? 'phases' : 'codes';
      return log.refuse(
        `Its header lists ${listing}, but the ${empty} are empty. TEC needs both code and phase on two frequencies. ` +
          `Have the receiver or its logger record the ${empty}.`,
      );
    }
    log.refuse(
      `It has no dual-frequency data (its codes and phases are: ${listing}). ` +
        'TEC needs code and phase of one GPS, GLONASS, Galileo, BeiDou or QZSS satellite on two frequencies, ' +
        'one near 1.6 GHz and one below 1.3 GHz, such as GPS L1 and L2. Supply a file that has them.',
    );
  }

  private signalsByUse(system: System): string[] {
    return [...(this.samples.get(system) ?? [])].sort((a, b) => b[1] - a[1]).map(([signals]) => signals);
  }
}
