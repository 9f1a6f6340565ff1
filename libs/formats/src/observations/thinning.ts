import type { FileLog } from '../file-log';
import { bestChoice, BlockBuilder } from './block-builder';
import { Epoch, type Row, SATELLITES } from './epoch';
import type { EpochSink } from './epoch-sink';
import type { ObservationHeader } from './observation-header';
import { ObservationSummary } from './observation-summary';

/** Keeps what TEC needs of a file: one epoch a tick, and one pair of signals for each satellite. */
export class Thinning implements EpochSink {
  readonly epoch: Epoch;
  private readonly summary: ObservationSummary;
  private readonly blocks: BlockBuilder;

  constructor(
    private readonly header: ObservationHeader,
    private readonly log: FileLog,
  ) {
    this.epoch = new Epoch(header);
    this.summary = new ObservationSummary(log);
    this.blocks = new BlockBuilder((block) => {
      this.summary.count(block);
      log.contents.push({ type: 'observations', block });
    });
  }

  open(seconds: number): void {
    this.epoch.gpsS = this.header.toGpsS(this.blocks.wholeSecondOf(seconds));
    this.epoch.keptSystems = this.blocks.dueSystems(this.epoch.gpsS);
  }

  close(): void {
    this.blocks.add(this.epoch, this.header.site, this.epoch.unread);
  }

  noteMotion(): void {
    this.log.warn('The antenna moves in part of the file. An hour in which it goes over 3 km is set aside.');
  }

  /** A cut between two fields cannot be told from a missing last newline, but matters only if it costs the sample. */
  doubtLastRow(row: Row): void {
    if (!this.epoch.needsValues(row) || bestChoice(row)) return;
    this.log.warn(
      `Line ${this.log.lineNumber}: the file may be cut here, so ${SATELLITES[row.satellite]} has no sample in ` +
        `${this.epoch.name}. If it should go on, download it again.`,
    );
  }

  end(): void {
    this.blocks.end();
    this.summary.conclude(this.header, this.blocks.unpairedHad);
  }
}
