import { MINUTE_S, type Satellite } from '@ionogrid/gnss';

/**
 * How fast a correction may close a jump. 0.25 TECU is 4 cm on L1, and 2.6 cm in the geometry-free phase, where RTKLIB
 * takes 5 cm for a slip.
 */
const MOST_CHANGE = { tecuPerS: 0.01, tecuPerEpoch: 0.25 };
/** The steepest trend that is followed. In a storm, the difference over 60 km changes by a third of this. */
const STEEPEST_TECU_PER_S = 0.05;
/** A reading's trend is carried on for this long. Once it is stale, the correction fades. */
const READING_AGE_S = { trend: 30, stale: 2 * MINUTE_S };
/** After a longer gap no receiver carries a phase on, so the correction need not either. */
const LONGEST_GAP_S = 5 * MINUTE_S;

/** For each satellite, the rover's slant TEC less the base's. */
export type Targets = Map<Satellite, number>;

interface Aim {
  tecu: number;
  /** Since the reading before. */
  slopeTecuPerS: number;
  trendTecuPerS: number;
}

/** The one nearer to zero, or zero if their signs differ. So a jump, which shows in only one of two slopes, is no trend. */
function minmod(a: number, b: number): number {
  return a * b > 0 ? Math.sign(a) * Math.min(Math.abs(a), Math.abs(b), STEEPEST_TECU_PER_S) : 0;
}

/** Follows each satellite's steady trend at once, and any jump in small steps: a new model, a new position, or a fade. */
export class Blend {
  /** The time of the latest reading. */
  readGpsS = Infinity;
  private aims = new Map<Satellite, Aim>();
  private readonly applied = new Map<Satellite, { gpsS: number; tecu: number }>();

  aim(gpsS: number, targets: Targets): void {
    const before = this.isFreshAt(gpsS) ? this.aims : undefined;
    this.aims = new Map();
    for (const [satellite, tecu] of targets) {
      const last = before?.get(satellite);
      const slopeTecuPerS = last ? (tecu - last.tecu) / (gpsS - this.readGpsS) : 0;
      this.aims.set(satellite, { tecu, slopeTecuPerS, trendTecuPerS: minmod(slopeTecuPerS, last?.slopeTecuPerS ?? 0) });
    }
    this.readGpsS = gpsS;
  }

  correctsAt(gpsS: number): boolean {
    return this.isFreshAt(gpsS) && [...this.aims.values()].some(({ tecu }) => tecu);
  }

  /** The correction in TECU. All the messages of one epoch get the same. */
  step(satellite: Satellite, gpsS: number): number {
    const [aim, ageS] = [this.isFreshAt(gpsS) ? this.aims.get(satellite) : undefined, gpsS - this.readGpsS];
    const targetTecu = aim ? aim.tecu + aim.trendTecuPerS * Math.min(ageS, READING_AGE_S.trend) : 0;
    const last = this.applied.get(satellite);
    if (!last || Math.abs(gpsS - last.gpsS) > LONGEST_GAP_S) {
      this.applied.set(satellite, { gpsS, tecu: targetTecu });
      return targetTecu;
    }
    if (gpsS > last.gpsS) {
      const sinceS = gpsS - last.gpsS;
      const carriedTecu = last.tecu + (aim && ageS <= READING_AGE_S.trend ? aim.trendTecuPerS * sinceS : 0);
      const [lackTecu, mostTecu] = [
        targetTecu - carriedTecu,
        Math.min(MOST_CHANGE.tecuPerS * sinceS, MOST_CHANGE.tecuPerEpoch),
      ];
      last.tecu = Math.abs(lackTecu) <= mostTecu ? targetTecu : carriedTecu + Math.sign(lackTecu) * mostTecu;
      last.gpsS = gpsS;
    }
    return last.tecu;
  }

  private isFreshAt(gpsS: number): boolean {
    return Math.abs(gpsS - this.readGpsS) <= READING_AGE_S.stale;
  }
}
