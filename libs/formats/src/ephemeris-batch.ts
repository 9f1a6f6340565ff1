import { counted } from '@ionogrid/common';
import { systemOf, type Ephemeris } from '@ionogrid/gnss';
import { type FileLog } from './file-log';

const BATCH_RECORDS = 2000;

/** Hands orbit records over in batches, and counts them for the report. */
export class EphemerisBatch {
  private ephemerides: Ephemeris[] = [];
  private implausible = 0;

  constructor(private readonly log: FileLog) {}

  /** Undefined stands for a record whose orbit cannot be. */
  add(ephemeris: Ephemeris | undefined): void {
    if (!ephemeris) {
      this.implausible++;
      return;
    }
    this.log.keep(ephemeris.gpsS);
    this.log.addSystem(systemOf(ephemeris.satellite));
    if (this.ephemerides.push(ephemeris) === BATCH_RECORDS) this.flush();
  }

  end(): void {
    this.flush();
    this.log.report.records = this.log.kept;
    if (!this.implausible) return;
    if (this.log.kept) this.log.warn(`Dropped ${counted(this.implausible, 'record')} with an implausible orbit.`);
    else this.log.refuse('None of its orbits is plausible. Supply orbits from another source.');
  }

  private flush(): void {
    if (this.ephemerides.length) this.log.contents.push({ type: 'ephemerides', ephemerides: this.ephemerides });
    this.ephemerides = [];
  }
}
