import {
  eastDegOf,
  type Grid,
  gridOver,
  HOUR_S,
  type LatLon,
  northDegOf,
  overNodes,
  RAD_PER_DEG,
  wrapLongitude,
} from '@ionogrid/gnss';
import { Equations } from '../../algebra/equations';
import { Lattice, VERTICES, type Vertices } from '../lattice';
import { addSmoothness, type Roughness, type Smoothness } from '../smoothness';
import { WEIGHTS } from './weights';

/** Cells are wider than they are tall, as the ionosphere's structures are. */
const CELL_ASPECT = 1.3;
const SUN_DEG_PER_HOUR = 15;
const TERMS = 2 * VERTICES;

export interface PointInTime extends LatLon {
  utcS: number;
}

export interface Motion {
  /** The share of the Sun's 15° an hour at which the grid turns. */
  turning: number;
  /** How smooth the field's change on that grid is. */
  change: Smoothness;
}

export interface FieldShape {
  map: Grid;
  /** The field's grid turns after the Sun, and lies on the geographic one at this time. */
  epochUtcS: number;
  knotsUtcS: number[];
  motion: Motion;
}

function turnedLonDeg(point: PointInTime, { epochUtcS, map, motion }: FieldShape): number {
  const turnDeg = (motion.turning * SUN_DEG_PER_HOUR * (point.utcS - epochUtcS)) / HOUR_S;
  return wrapLongitude(point.lonDeg, (map.westDeg + eastDegOf(map)) / 2) + turnDeg;
}

/** A grid that holds the map and all points: as fine as the map's, or as `mostNodes` allows. */
function gridFor(shape: FieldShape, points: PointInTime[], mostNodes: number): Grid {
  const { map } = shape;
  const box = { southDeg: map.southDeg, northDeg: northDegOf(map), westDeg: map.westDeg, eastDeg: eastDegOf(map) };
  for (const point of points) {
    const lonDeg = turnedLonDeg(point, shape);
    box.southDeg = Math.min(box.southDeg, point.latDeg);
    box.northDeg = Math.max(box.northDeg, point.latDeg);
    box.westDeg = Math.min(box.westDeg, lonDeg);
    box.eastDeg = Math.max(box.eastDeg, lonDeg);
  }
  const lonPerLat = CELL_ASPECT / Math.max(0.3, Math.cos(((box.southDeg + box.northDeg) / 2) * RAD_PER_DEG));
  const areaDeg2 = (box.northDeg - box.southDeg) * (box.eastDeg - box.westDeg);
  const latStepDeg = Math.max(map.latStepDeg, Math.sqrt(areaDeg2 / lonPerLat / mostNodes));
  return gridOver(box, latStepDeg, latStepDeg * lonPerLat);
}

/** VTEC as unknowns at a grid's nodes and a few times, the knots: bilinear in space, linear in time, and constant after the last knot. */
export class Field {
  readonly size: number;
  private readonly lattice: Lattice;
  private readonly terms: Vertices = { unknowns: new Int32Array(TERMS), weights: new Float64Array(TERMS) };

  constructor(
    private readonly shape: FieldShape,
    points: PointInTime[],
    mostNodes: number,
  ) {
    this.lattice = new Lattice(gridFor(shape, points, mostNodes), shape.knotsUtcS.length);
    this.size = this.lattice.size;
  }

  addTerms(equations: Equations, point: PointInTime, factor: number): void {
    const { unknowns, weights } = this.termsAt(point);
    for (let term = 0; term < TERMS; term++) equations.term(unknowns[term], factor * weights[term]);
  }

  valueAt(solution: Float64Array, point: PointInTime): number {
    const { unknowns, weights } = this.termsAt(point);
    let value = 0;
    for (let term = 0; term < TERMS; term++) value += weights[term] * solution[unknowns[term]];
    return value;
  }

  /** The mean over the knots at a place on the turning grid, or at the nearest place that is on it. */
  meanNear(solution: Float64Array, latDeg: number, lonDeg: number): number {
    const { grid, layers } = this.lattice;
    const lat = Math.max(grid.southDeg, Math.min(latDeg, northDegOf(grid)));
    const lon = Math.max(grid.westDeg, Math.min(lonDeg, eastDegOf(grid)));
    let sum = 0;
    for (let knot = 0; knot < layers; knot++) sum += this.lattice.valueAt(solution, lat, lon, knot);
    return sum / layers;
  }

  /** A smooth field that changes smoothly. */
  prior(roughness: Roughness): Equations {
    const equations = new Equations();
    const knotsH = this.shape.knotsUtcS.map((utcS) => utcS / HOUR_S);
    const spanH = knotsH[knotsH.length - 1] - knotsH[0];
    const from = (first: number, factors: number[]): number[] => [...Array<number>(first).fill(0), ...factors];
    const scales = overNodes(this.lattice.grid, roughness);
    knotsH.forEach((hours, knot) => {
      const shareH = ((knotsH[knot + 1] ?? hours) - (knotsH[knot - 1] ?? hours)) / 2;
      addSmoothness(equations, this.lattice, WEIGHTS.field, from(knot, [Math.sqrt(shareH / spanH)]), scales);
      if (!knot) return;
      const perRootH = 1 / Math.sqrt(hours - knotsH[knot - 1]);
      addSmoothness(equations, this.lattice, this.shape.motion.change, from(knot - 1, [-perRootH, perRootH]), scales);
    });
    this.lattice.anchor(equations);
    return equations;
  }

  /** Each vertex around the point, at the knots before and after it. The next call overwrites them. */
  private termsAt(point: PointInTime): Vertices {
    const knots = this.shape.knotsUtcS;
    let knot = 0;
    while (knot < knots.length - 2 && point.utcS > knots[knot + 1]) knot++;
    const later = Math.min(1, (point.utcS - knots[knot]) / (knots[knot + 1] - knots[knot]));
    const around = this.lattice.verticesAt(point.latDeg, turnedLonDeg(point, this.shape));
    for (let term = 0; term < TERMS; term++) {
      const isLater = term & 1;
      this.terms.unknowns[term] = around.unknowns[term >> 1] + knot + isLater;
      this.terms.weights[term] = around.weights[term >> 1] * (isLater ? later : 1 - later);
    }
    return this.terms;
  }
}
