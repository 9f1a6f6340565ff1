import { type LatLon, RAD_PER_DEG } from '@ionogrid/gnss';
import type { LocatedPart } from '../arcs/arc';
import { modifiedObliquity, piercePoint, thinShellObliquity } from '../geometry/shell';
import { partsByArc } from './whole-arcs';

const DSTEC_MASK_DEG = 15;

/** A series of maps to be scored. */
export interface MappedIonosphere {
  shellHeightM: number;
  /** NaN where the maps do not reach. */
  vtecTecuAt(timeS: number, point: LatLon): number;
}

/** Measured minus mapped change of slant TEC for each sample, under each standard mapping function. NaN off the maps. */
export type DstecErrors = Record<'thin' | 'modified', number[]>;

export interface DstecScore {
  samples: number;
  /** NaN without samples. */
  rmsTecu: number;
}

interface Ray {
  gpsS: number;
  azimuthRad: number;
  elevationRad: number;
  phaseTecu: number;
}

function raysOf(part: LocatedPart): Ray[] {
  return Array.from(part.gpsS, (gpsS, index) => ({
    gpsS,
    azimuthRad: part.azimuthDeg[index] * RAD_PER_DEG,
    elevationRad: part.elevationDeg[index] * RAD_PER_DEG,
    phaseTecu: part.phaseTecu[index],
  })).filter((ray) => ray.elevationRad >= DSTEC_MASK_DEG * RAD_PER_DEG);
}

/**
 * The dSTEC test: along an arc, the phase gives the change of slant TEC since the highest point, free of biases.
 * Maps are read at the GPS clock's reading, since 18 s of leap seconds would put a day's first sample before them.
 */
export function dstecErrors(site: LatLon, parts: LocatedPart[], maps: MappedIonosphere): DstecErrors {
  const errors: DstecErrors = { thin: [], modified: [] };
  for (const arc of partsByArc(parts)) {
    const rays = arc.flatMap(raysOf);
    const highest = rays.reduce((best, ray, index) => (ray.elevationRad > rays[best].elevationRad ? index : best), 0);
    const vtecTecu = rays.map((ray) => maps.vtecTecuAt(ray.gpsS, piercePoint(site, ray, maps.shellHeightM)));
    const addErrors = (errorsTecu: number[], obliquity: (elevationRad: number) => number): void => {
      const levelsTecu = rays.map((ray, index) => ray.phaseTecu - obliquity(ray.elevationRad) * vtecTecu[index]);
      for (const levelTecu of levelsTecu.toSpliced(highest, 1)) errorsTecu.push(levelTecu - levelsTecu[highest]);
    };
    addErrors(errors.thin, (elevationRad) => thinShellObliquity(elevationRad, maps.shellHeightM));
    addErrors(errors.modified, modifiedObliquity);
  }
  return errors;
}

/** The RMS under the mapping function that suits the maps better; with `sharedWith`, only where other maps reach too. */
export function dstecScore(errors: DstecErrors, sharedWith = errors): DstecScore {
  const counts = errors.thin.map((errorTecu, index) => Number.isFinite(errorTecu + sharedWith.thin[index]));
  const samples = counts.filter(Boolean).length;
  const squares = Object.values(errors).map((errorsTecu) =>
    errorsTecu.reduce((sum, errorTecu, index) => (counts[index] ? sum + errorTecu ** 2 : sum), 0),
  );
  return { samples, rmsTecu: Math.sqrt(Math.min(...squares) / samples) };
}

/** The score of all the samples together. */
export function pooledScore(scores: DstecScore[]): DstecScore {
  const samples = scores.reduce((sum, score) => sum + score.samples, 0);
  const squares = scores.reduce((sum, score) => sum + (score.samples && score.samples * score.rmsTecu ** 2), 0);
  return { samples, rmsTecu: Math.sqrt(squares / samples) };
}
