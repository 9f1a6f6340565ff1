import {
  chordKm,
  type LatLon,
  type LookAngles,
  MINUTE_S,
  pierceArcRad,
  piercePoint,
  RAD_PER_DEG,
  thinShellObliquity,
} from '@ionogrid/gnss';
import { type Field, fieldValueTecu } from './field';

/* How a stored layered model gives slant TEC. The SQL functions and docs/science/layered-model.md say the same. */

/** A solution's shells are stored for times this far apart, or closer. */
export const TIME_STEP_S = 5 * MINUTE_S;
/** Sigma is stored for the zenith, and for this elevation to the north, east, south and west. */
export const LOW_ELEVATION_RAD = 15 * RAD_PER_DEG;
export const SIGMA_DIRECTIONS = ['zenith', 'north', 'east', 'south', 'west'] as const;

/** From a receiver on the ground towards a satellite. */
export interface SlantRay extends LatLon, LookAngles {
  utcS: number;
}

export interface Slant {
  stecTecu: number;
  sigmaTecu: number;
}

export interface Shell extends Field {
  heightKm: number;
}

/** A tile serves the receivers nearest to its centre, and fades out over `blendKm` beyond them. */
export interface TileCentre extends LatLon {
  blendKm: number;
}

export interface TileFields {
  /** Each shell's vertical content, at its own pierce point. */
  shells: Shell[];
  /** The sigma of slant TEC at the receiver's place, in the order of `SIGMA_DIRECTIONS`. */
  sigmas: Field[];
}

/** The shares of a receiver's answer that the tiles give. They change continuously from place to place. */
export function tileWeights(centres: TileCentre[], receiver: LatLon): number[] {
  const distancesKm = centres.map((centre) => chordKm(centre, receiver));
  const nearestKm = Math.min(...distancesKm);
  const weights = centres.map(({ blendKm }, tile) => Math.max(0, 1 - (distancesKm[tile] - nearestKm) / blendKm));
  const sum = weights.reduce((a, b) => a + b);
  return weights.map((weight) => weight / sum);
}

/** The share of the later of two consecutive solutions. NaN if the time falls in a gap between them. */
export function laterShare(utcS: number, earlierEndS: number, laterStartS: number): number {
  if (utcS <= earlierEndS) return 0;
  if (utcS >= laterStartS) return 1;
  return laterStartS - earlierEndS <= TIME_STEP_S ? (utcS - earlierEndS) / (laterStartS - earlierEndS) : NaN;
}

const LOW_ARC_RAD = pierceArcRad(LOW_ELEVATION_RAD);

/** In the order of `SIGMA_DIRECTIONS`. Sigma grows from the zenith's with the square of the pierce point's distance. */
function sigmaShares({ azimuthRad, elevationRad }: LookAngles): number[] {
  const low = (pierceArcRad(elevationRad) / LOW_ARC_RAD) ** 2;
  const [north, east] = [Math.cos(azimuthRad), Math.sin(azimuthRad)];
  return [1 - low, ...[north, east, -north, -east].map((along) => low * Math.max(0, along) ** 2)];
}

/** Slant TEC is the sum over the shells of the thin-shell mapping function times the content at the pierce point. */
export function slantTecuThrough(shells: Shell[], ray: SlantRay): number {
  let stecTecu = 0;
  for (const shell of shells) {
    const { latDeg, lonDeg } = piercePoint(ray, ray, 1000 * shell.heightKm);
    const contentTecu = fieldValueTecu(shell, ray.utcS, latDeg, lonDeg);
    stecTecu += thinShellObliquity(ray.elevationRad, 1000 * shell.heightKm) * contentTecu;
  }
  return stecTecu;
}

export function slantThrough({ shells, sigmas }: TileFields, ray: SlantRay): Slant {
  const sigmaTecu = sigmaShares(ray).reduce(
    (sum, share, direction) =>
      sum + (share && share * fieldValueTecu(sigmas[direction], ray.utcS, ray.latDeg, ray.lonDeg)),
    0,
  );
  return { stecTecu: slantTecuThrough(shells, ray), sigmaTecu };
}

/** The weighted sum of tiles' or solutions' answers. Their errors are much alike, so sigmas add as the values do. */
export function blended(answers: [weight: number, slant: Slant][]): Slant {
  const sumOf = (name: keyof Slant): number => answers.reduce((sum, [weight, slant]) => sum + weight * slant[name], 0);
  return { stecTecu: sumOf('stecTecu'), sigmaTecu: sumOf('sigmaTecu') };
}
