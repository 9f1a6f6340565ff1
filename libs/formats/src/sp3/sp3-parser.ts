import { counted } from '@ionogrid/common';
import { isSystem, satelliteOf, type Ecef } from '@ionogrid/gnss';
import { EphemerisBatch } from '../ephemeris-batch';
import { clauseOf, Damage, Refusal } from '../errors';
import { type FileLog } from '../file-log';
import type { Parser } from '../parser';
import { secondsOfDate, TO_GPS_TIME } from '../text/dates';
import type { Line } from '../text/line';

const FIELD_WIDTH = 14;
/** The format writes 999999.999999. */
const NO_CLOCK_US = 999_999;
const [LOWEST_RADIUS_M, HIGHEST_RADIUS_M] = [2e7, 5e7];

/** SP3 a to d. Each row names its satellite, so the header's list is not needed. */
export class Sp3Parser implements Parser {
  private readonly batch: EphemerisBatch;
  private toGpsS?: (seconds: number) => number;
  private declaredEpochs = 0;
  private epochs = 0;
  /** Undefined before the first epoch, and after an unreadable epoch line. */
  private gpsS?: number;
  private readonly satellitesOfEpoch = new Set<string>();
  private hasEnded = false;
  /** The first satellite of another system, or one in low orbit. */
  private foreign?: string;

  constructor(private readonly log: FileLog) {
    log.unit = 'position';
    this.batch = new EphemerisBatch(log);
  }

  take(line: Line): void {
    try {
      this.takeRecord(line);
    } catch (error) {
      this.log.fault(clauseOf(error));
    }
  }

  end(): void {
    const { log, epochs, declaredEpochs } = this;
    this.batch.end();
    log.report.epochs = epochs;
    if (!log.kept && this.foreign) {
      log.refuse(
        `It has orbits of no GPS, GLONASS, Galileo, BeiDou or QZSS satellite, only of others such as ${this.foreign}. ` +
          "Supply the GNSS satellites' orbits.",
      );
    }
    if (!this.hasEnded && !epochs) log.fault('the file ends inside its header');
    else if (!this.hasEnded && epochs < declaredEpochs) {
      log.fault(`the file ends in epoch ${epochs} of the ${declaredEpochs} that its header promises`);
    } else if (!this.hasEnded) log.warn('It has no EOF line, so its last epoch may be incomplete.');
    else if (epochs !== declaredEpochs) {
      log.warn(`The header promises ${counted(declaredEpochs, 'epoch')}, but there are ${epochs}.`);
    }
  }

  private takeRecord(line: Line): void {
    const mark = String.fromCharCode(line.at(0), line.at(1));
    if (line.hasNul || mark[0] === '*') this.gpsS = undefined;
    line.requireNoNul();
    if (mark[0] === 'P') this.takePosition(line);
    else if (mark[0] === '*') this.takeEpoch(line);
    else if (mark === '%c') this.toGpsS ??= timeSystemOf(line.text(9, 3));
    else if (mark === 'EO') this.hasEnded = true;
    else if (/#[a-d]/.test(mark)) this.declaredEpochs = line.number(32, 7) || 0;
    else if (!'#+%/VE'.includes(mark[0]) && !line.isBlank()) throw new Damage('this is no SP3 record');
  }

  private takeEpoch(line: Line): void {
    const seconds = secondsOfDate(line.words(1, 30).map(Number));
    this.gpsS = this.toGpsS?.(seconds) ?? seconds;
    this.epochs++;
    this.satellitesOfEpoch.clear();
  }

  private takePosition(line: Line): void {
    const { gpsS } = this;
    if (gpsS === undefined) return this.log.skipLine();
    const system = line.text(1, 1) || 'G';
    if (!isSystem(system)) return void (this.foreign ??= line.text(1, 3));
    const prn = line.number(2, 2);
    const positionM = [0, 1, 2].map((axis) => line.number(4 + axis * FIELD_WIDTH, FIELD_WIDTH) * 1000) as Ecef;
    const radiusM = Math.hypot(...positionM);
    if (!Number.isInteger(prn) || prn < 0 || Number.isNaN(radiusM)) throw new Damage('a position is incomplete');

    const satellite = satelliteOf(system, prn);
    if (this.satellitesOfEpoch.has(satellite)) {
      this.gpsS = undefined;
      throw new Damage(`${satellite} comes twice in one epoch, so an epoch line is missing`);
    }
    this.satellitesOfEpoch.add(satellite);
    if (radiusM === 0) return;
    const clockUs = line.number(4 + 3 * FIELD_WIDTH, FIELD_WIDTH);
    const clock = Math.abs(clockUs) < NO_CLOCK_US ? { clockS: clockUs / 1e6 } : {};
    const isPlausible = radiusM > LOWEST_RADIUS_M && radiusM < HIGHEST_RADIUS_M;
    this.batch.add(isPlausible ? { kind: 'precise', satellite, gpsS, positionM, ...clock } : undefined);
  }
}

/** Versions a and b leave the placeholder `ccc`, and are on GPS time. */
function timeSystemOf(name: string): (seconds: number) => number {
  const toGpsS = TO_GPS_TIME.get(name === 'ccc' || !name ? 'GPS' : name);
  if (toGpsS) return toGpsS;
  throw new Refusal(`Its time system, "${name}", is unknown. Supply orbits on GPS time or UTC.`);
}
