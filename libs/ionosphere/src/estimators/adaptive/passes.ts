import {
  cellOf,
  type Ecef,
  gpsToUtc,
  type Grid,
  MINUTE_S,
  modifiedObliquity,
  RAD_PER_DEG,
  SLOT_S,
  type Span,
  systemOf,
  wrapLongitude,
} from '@ionogrid/gnss';
import { groups } from 'd3-array';
import { arcKey, type LocatedPart, type LocatedSlot } from '../../arcs/arc';
import { type ArcSignals, signalsOf } from '../../biases/bias';
import type { Window } from '../estimator';
import { takenSatellites } from './satellite-shares';

const NORMAL_POINT_S = 5 * MINUTE_S;

/** The mean of an arc's samples over five minutes. */
export interface NormalPoint {
  /** Counted back from the window's end. */
  interval: number;
  utcS: number;
  latDeg: number;
  lonDeg: number;
  obliquity: number;
  phaseTecu: number;
  samples: number;
}

/**
 * The part of an arc within a window. It keeps only normal points, so the window's samples are never all in memory at
 * once.
 */
export interface Pass extends ArcSignals {
  station: string;
  positionM: Ecef;
  points: NormalPoint[];
  newestGpsS: number;
  /** How many of its station's passes it stands for: above 1 where neighbours divide the satellites between them. */
  multiple: number;
  /** The same for its level. */
  levelMultiple: number;
  /** Code TEC minus phase TEC, as a mean weighted by sin²(elevation), and the sum of those weights. */
  levelTecu: number;
  levelWeight: number;
}

/** The point of highest elevation, where the mapping function errs least. */
export function highestPoint({ points }: Pass): NormalPoint {
  return points.reduce((highest, point) => (point.obliquity < highest.obliquity ? point : highest));
}

function emptyPass(
  { station, positionM }: LocatedSlot,
  part: LocatedPart,
  multiple: number,
  levelMultiple: number,
): Pass {
  return {
    station,
    positionM,
    ...signalsOf(part),
    points: [],
    newestGpsS: -Infinity,
    multiple,
    levelMultiple,
    levelTecu: 0,
    levelWeight: 0,
  };
}

/** A pass holds sums until it is `averaged`. */
function addSamples(pass: Pass, part: LocatedPart, { fromS, toS }: Span): void {
  const { gpsS, latDeg, lonDeg, elevationDeg, phaseTecu, codeTecu } = part;
  let point = pass.points.at(-1);
  for (let index = 0; index < gpsS.length && gpsS[index] < toS; index++) {
    if (gpsS[index] < fromS) continue;
    const interval = Math.floor((toS - gpsS[index] - 1) / NORMAL_POINT_S);
    if (interval !== point?.interval)
      pass.points.push((point = { interval, utcS: 0, latDeg: 0, lonDeg: 0, obliquity: 0, phaseTecu: 0, samples: 0 }));
    const elevationRad = elevationDeg[index] * RAD_PER_DEG;
    point.utcS += gpsS[index];
    point.latDeg += latDeg[index];
    point.lonDeg += wrapLongitude(lonDeg[index], point.samples && point.lonDeg / point.samples);
    point.obliquity += modifiedObliquity(elevationRad);
    point.phaseTecu += phaseTecu[index];
    point.samples++;
    pass.newestGpsS = gpsS[index];
    const weight = Math.sin(elevationRad) ** 2;
    pass.levelTecu += weight * (codeTecu[index] - phaseTecu[index]);
    pass.levelWeight += weight;
  }
}

function averaged(pass: Pass, area: Grid): Pass {
  for (const point of pass.points) {
    point.utcS = gpsToUtc(point.utcS / point.samples);
    point.latDeg /= point.samples;
    point.lonDeg /= point.samples;
    point.obliquity /= point.samples;
    point.phaseTecu /= point.samples;
  }
  pass.points = pass.points.filter((point) => cellOf(area, point.latDeg, point.lonDeg));
  pass.levelTecu /= pass.levelWeight;
  return pass;
}

/** How the stations of a dense network divide the satellites between them. */
export interface Division {
  shares: Map<string, number>;
  /** The other passes are kept too, but only their levels: one normal point each. */
  keepsLevels: boolean;
}

/** Joins arcs across slots, and reduces them to normal points in `area`. No sample outside the window counts. */
export function passesIn({ slots, span, systems }: Window, area: Grid, division?: Division): Pass[] {
  // Looking at a part's times unpacks them, which a slot within the window does not need.
  const isInWindow = ({ slotGpsS }: LocatedSlot, part: LocatedPart): boolean =>
    systems.includes(systemOf(part.satellite)) &&
    ((slotGpsS >= span.fromS && slotGpsS + SLOT_S <= span.toS) ||
      part.gpsS.some((timeS) => timeS >= span.fromS && timeS < span.toS));
  return groups(slots, (slot) => slot.station).flatMap(([station, own]) => {
    const parts = own.flatMap((slot) =>
      slot.parts.filter((part) => isInWindow(slot, part)).map((part) => ({ slot, part })),
    );
    const seen = new Set(parts.map(({ part }) => part.satellite));
    const taken = takenSatellites(station, seen, division?.shares.get(station));
    const passes = new Map<string, Pass>();
    for (const { slot, part } of parts) {
      const multiple = taken.has(part.satellite) ? seen.size / taken.size : 0;
      if (!multiple && !division?.keepsLevels) continue;
      const pass = passes.get(arcKey(part)) ?? emptyPass(slot, part, multiple, division?.keepsLevels ? 1 : multiple);
      passes.set(arcKey(part), pass);
      addSamples(pass, part, span);
    }
    return [...passes.values()]
      .map((pass) => averaged(pass, area))
      .filter((pass) => pass.points.length > 0)
      .map((pass) => (pass.multiple ? pass : { ...pass, points: [highestPoint(pass)] }));
  });
}
