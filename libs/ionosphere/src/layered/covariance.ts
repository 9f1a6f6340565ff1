import {
  DAY_S,
  EARTH_RADIUS_M,
  type LatLon,
  piercePoint,
  RAD_PER_DEG,
  SolarGeomagneticFrame,
  thinShellObliquity,
} from '@ionogrid/gnss';
import { type DenseMatrix, Points } from '../algebra/dense';
import { withMatrices } from '../algebra/workspace';
import type { SlantRay } from './slant';
import { type Component, COMPONENTS, SHELLS, TUNING } from './tuning';

/** A place and time in one shell, in geomagnetic coordinates. */
export interface ShellPoint {
  latRad: number;
  /** Each point is embedded many times, so these are worked out once. */
  sinLat: number;
  cosLat: number;
  sinLon: number;
  cosLon: number;
  utcS: number;
  /** What the content there counts for: a ray's mapping function, or 1 for the content itself. */
  obliquity: number;
}

/** A ray's pierce point in each shell. */
export type Crossings = ShellPoint[];

/** The covariance of slant TEC: for two rays, the sum over the components of variance · M · M′ · correlation. */
export class ShellCovariance {
  private readonly frame: SolarGeomagneticFrame;

  constructor(private readonly epochUtcS: number) {
    this.frame = new SolarGeomagneticFrame(epochUtcS);
  }

  pointAt(place: LatLon, utcS: number, obliquity = 1): ShellPoint {
    const { latDeg, lonDeg } = this.frame.geomagnetic(place);
    const [latRad, lonRad] = [latDeg * RAD_PER_DEG, lonDeg * RAD_PER_DEG];
    return {
      latRad,
      sinLat: Math.sin(latRad),
      cosLat: Math.cos(latRad),
      sinLon: Math.sin(lonRad),
      cosLon: Math.cos(lonRad),
      utcS,
      obliquity,
    };
  }

  crossingsOf(ray: SlantRay): Crossings {
    return SHELLS.map(({ heightKm }) => {
      const obliquity = thinShellObliquity(ray.elevationRad, 1000 * heightKm);
      return this.pointAt(piercePoint(ray, ray, 1000 * heightKm), ray.utcS, obliquity);
    });
  }

  /**
   * Lays points on a sphere that is narrowed by the stretch and lengthened to keep its meridians' length. Straight
   * distances then give a valid covariance everywhere, at the poles and across 180° too.
   */
  embed({ lengthKm, timeS, stretch, turning }: Component, points: ShellPoint[], weights?: Float64Array): Points {
    const embedded = new Points(points.length);
    const radius = EARTH_RADIUS_M / 1000 / (TUNING.reach * lengthKm);
    let [turnedS, sinTurn, cosTurn] = [this.epochUtcS, 0, 1];
    for (let index = 0; index < points.length; index++) {
      const { latRad, sinLat, cosLat, sinLon, cosLon, utcS, obliquity } = points[index];
      const sinceS = utcS - this.epochUtcS;
      // A field's points all have one time, and so one turn.
      if (turning && utcS !== turnedS) {
        turnedS = utcS;
        sinTurn = Math.sin((2 * Math.PI * turning * sinceS) / DAY_S);
        cosTurn = Math.cos((2 * Math.PI * turning * sinceS) / DAY_S);
      }
      const fromAxis = (radius * cosLat) / stretch;
      // The integral of √(1 − sin² φ / stretch²), to first order.
      const north = radius * (latRad - (latRad - sinLat * cosLat) / (4 * stretch * stretch));
      const x = fromAxis * (cosLon * cosTurn - sinLon * sinTurn);
      const y = fromAxis * (sinLon * cosTurn + cosLon * sinTurn);
      embedded.place(
        index,
        x,
        y,
        north,
        sinceS / (TUNING.reach * timeS),
        weights ? obliquity * weights[index] : obliquity,
      );
    }
    return embedded;
  }

  /** Adds one component's covariances between two sets of rays, or the lower half of those within one. */
  addComponent(out: DenseMatrix, component: Component, varianceTecu2: number, rows: Crossings[], columns = rows): void {
    const embed = (rays: Crossings[]): Points =>
      this.embed(
        component,
        rays.map((ray) => ray[component.shell]),
      );
    withMatrices(() => out.addCorrelations(varianceTecu2, embed(rows), columns === rows ? undefined : embed(columns)));
  }

  addComponents(out: DenseMatrix, variancesTecu2: number[], rows: Crossings[], columns = rows): void {
    COMPONENTS.forEach((component, index) => this.addComponent(out, component, variancesTecu2[index], rows, columns));
  }
}

/** What the unknown mean content adds to a ray, for each unit of its own standard deviation. */
export function meanEffectTecu(ray: Crossings): number {
  return (
    TUNING.meanSigmaTecu * ray.reduce((sum, { obliquity }, shell) => sum + TUNING.meanShares[shell] * obliquity, 0)
  );
}

export function addMean(out: DenseMatrix, rows: Crossings[], columns = rows): void {
  const effectsTecu = Float64Array.from(columns.map(meanEffectTecu));
  rows.forEach((ray, row) =>
    out.addToRow(row, meanEffectTecu(ray), effectsTecu, rows === columns ? row + 1 : columns.length),
  );
}
