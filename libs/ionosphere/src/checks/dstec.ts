import { type LatLon, modifiedObliquity, piercePoint, RAD_PER_DEG, thinShellObliquity } from '@ionogrid/gnss';
import type { LocatedPart } from '../arcs/arc';
import { partsByArc } from './whole-arcs';

const DSTEC_MASK_DEG = 15;

/** A series of maps to be scored. */
export interface MappedIonosphere {
  shellHeightM: number;
  /** NaN where the maps do not reach. */
  vtecTecuAt(timeS: number, point: LatLon): number;
}

/** Measured minus modelled change of slant TEC for each sample, or NaN; for maps, under each standard mapping function. */
export type DstecErrors = number[][];

export interface DstecScore {
  samples: number;
  /** NaN without samples. */
  rmsTecu: number;
}

export interface DstecRay {
  gpsS: number;
  azimuthRad: number;
  elevationRad: number;
  phaseTecu: number;
}

function raysOf(part: LocatedPart): DstecRay[] {
  return Array.from(part.gpsS, (gpsS, index) => ({
    gpsS,
    azimuthRad: part.azimuthDeg[index] * RAD_PER_DEG,
    elevationRad: part.elevationDeg[index] * RAD_PER_DEG,
    phaseTecu: part.phaseTecu[index],
  })).filter((ray) => ray.elevationRad >= DSTEC_MASK_DEG * RAD_PER_DEG);
}

/** The samples that are scored, arc by arc. */
export function dstecArcs(parts: LocatedPart[]): DstecRay[][] {
  return partsByArc(parts).map((arc) => arc.flatMap(raysOf));
}

/** The dSTEC test: along an arc, the phase gives the change of slant TEC since the highest point, free of biases. */
export function slantErrors(arcs: DstecRay[][], stecTecuOf: (ray: DstecRay) => number): number[] {
  return arcs.flatMap((rays) => {
    const highest = rays.reduce((best, ray, index) => (ray.elevationRad > rays[best].elevationRad ? index : best), 0);
    const levelsTecu = rays.map((ray) => ray.phaseTecu - stecTecuOf(ray));
    return levelsTecu.toSpliced(highest, 1).map((levelTecu) => levelTecu - levelsTecu[highest]);
  });
}

/** Maps are read at the GPS clock's reading, since 18 s of leap seconds would put a day's first sample before them. */
export function dstecErrors(site: LatLon, parts: LocatedPart[], maps: MappedIonosphere): DstecErrors {
  const arcs = dstecArcs(parts);
  const thinObliquity = (elevationRad: number): number => thinShellObliquity(elevationRad, maps.shellHeightM);
  return [thinObliquity, modifiedObliquity].map((obliquity) =>
    slantErrors(
      arcs,
      (ray) => obliquity(ray.elevationRad) * maps.vtecTecuAt(ray.gpsS, piercePoint(site, ray, maps.shellHeightM)),
    ),
  );
}

/** The RMS under the mapping function that suits the maps better; with `sharedWith`, only where that reaches too. */
export function dstecScore(errors: DstecErrors, sharedWith = errors): DstecScore {
  const counts = errors[0].map((errorTecu, index) => Number.isFinite(errorTecu + sharedWith[0][index]));
  const samples = counts.filter(Boolean).length;
  const squares = errors.map((errorsTecu) =>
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
