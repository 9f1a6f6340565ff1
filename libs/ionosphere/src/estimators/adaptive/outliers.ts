import { type Satellite } from '@ionogrid/gnss';
import { rollup } from 'd3-array';
import { median, robustSigma } from '../../algebra/statistics';
import type { Observable } from './observables';
import { WEIGHTS } from './weights';

/** A station's scatter, over the network's, from which it is down-weighted and from which it is reported. */
const TOLERATED_RATIO = 2;
const SUSPECT_RATIO = 5;
const FEWEST_PER_STATION = 4;
/** An arc's level is reported if it misses the field by so many of its sigmas, and by so much. Sound arcs reach 7 sigmas. */
const STRAY_LEVEL = { sigmas: 8, tecu: 10 };
/** At about 20°. A lower arc may lie where no other ray holds the field. */
const MOST_JUDGED_OBLIQUITY = 2;

/** Each station's scatter over the typical station's. With fewer than three, none can be outvoted. */
function stationRatios(observables: Observable[], scores: Float64Array, ofLevels: boolean): Map<string, number> {
  const byStation = new Map<string, number[]>();
  observables.forEach(({ station, since }, index) => {
    if (ofLevels !== !since) return;
    if (!byStation.has(station)) byStation.set(station, []);
    byStation.get(station)?.push(scores[index]);
  });
  const enough = [...byStation].filter(([, own]) => own.length >= FEWEST_PER_STATION);
  const scatters = enough.map(([, own]) => robustSigma(own));
  // Scores are normalised residuals. The floor keeps a station with normal residuals from being suspected in a very
  // quiet network.
  const typical = Math.max(median(scatters), 0.5);
  return new Map(enough.length < 3 ? [] : enough.map(([station], index) => [station, scatters[index] / typical]));
}

/** Judges observables and whole stations by their scores: residuals over their expected size. */
export class Outliers {
  private readonly phaseRatios: Map<string, number>;
  private readonly codeRatios: Map<string, number>;

  constructor(
    private readonly observables: Observable[],
    private readonly scores: Float64Array,
  ) {
    this.phaseRatios = stationRatios(observables, scores, false);
    this.codeRatios = stationRatios(observables, scores, true);
  }

  /** What an observable's sigma is multiplied by: as for Student's t, or more if its station is at fault. */
  widening(index: number): number {
    const { station, since } = this.observables[index];
    const ratio = Math.max(this.phaseRatios.get(station) ?? 1, since ? 1 : (this.codeRatios.get(station) ?? 1));
    const alone = Math.sqrt((WEIGHTS.degreesOfFreedom + this.scores[index] ** 2) / (WEIGHTS.degreesOfFreedom + 1));
    return ratio > TOLERATED_RATIO ? Math.max((ratio / TOLERATED_RATIO) ** 2, alone) : alone;
  }

  worstRatio(): number {
    return Math.max(TOLERATED_RATIO, ...this.phaseRatios.values(), ...this.codeRatios.values());
  }

  /** By station, the satellites with an arc whose level is far from the field's. */
  suspectSatellites(residualsTecu: Float64Array): Map<string, Satellite[]> {
    const strays = this.observables.filter(
      ({ since, at }, index) =>
        !since &&
        at.obliquity < MOST_JUDGED_OBLIQUITY &&
        Math.abs(this.scores[index]) > STRAY_LEVEL.sigmas &&
        Math.abs(residualsTecu[index]) > STRAY_LEVEL.tecu,
    );
    return rollup(
      strays,
      (own) => [...new Set(own.map(({ satellite }) => satellite))].sort(),
      ({ station }) => station,
    );
  }

  /** Stations that disagree with the rest, and how. */
  suspects(): Map<string, string> {
    const among = (ratios: Map<string, number>, reason: string): [string, string][] =>
      [...ratios].filter(([, ratio]) => ratio > SUSPECT_RATIO).map(([station]) => [station, reason]);
    return new Map([
      ...among(this.codeRatios, 'its code levels disagree with the other stations'),
      ...among(this.phaseRatios, 'its phase TEC disagrees with the other stations'),
    ]);
  }
}
