import { cellOf, gpsToUtc, type Grid, MINUTE_S, RAD_PER_DEG, systemOf, wrapLongitude } from '@ionogrid/gnss';
import type { LocatedPart, LocatedSlot } from '../../arcs/arc';
import { modifiedObliquity } from '../../geometry/shell';
import type { Window } from '../estimator';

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

/** An arc's stretch within a window. */
export interface Pass {
  slot: LocatedSlot;
  part: LocatedPart;
  points: NormalPoint[];
  /** Code TEC minus phase TEC, as a mean weighted by sin²(elevation), and the sum of those weights. */
  levelTecu: number;
  levelWeight: number;
}

/** A pass holds sums until it is `averaged`. */
function addSample(pass: Pass, part: LocatedPart, index: number, interval: number): void {
  if (interval !== pass.points.at(-1)?.interval) {
    pass.points.push({ interval, utcS: 0, latDeg: 0, lonDeg: 0, obliquity: 0, phaseTecu: 0, samples: 0 });
  }
  const point = pass.points[pass.points.length - 1];
  const elevationRad = part.elevationDeg[index] * RAD_PER_DEG;
  point.utcS += part.gpsS[index];
  point.latDeg += part.latDeg[index];
  point.lonDeg += wrapLongitude(part.lonDeg[index], point.samples && point.lonDeg / point.samples);
  point.obliquity += modifiedObliquity(elevationRad);
  point.phaseTecu += part.phaseTecu[index];
  point.samples++;
  const weight = Math.sin(elevationRad) ** 2;
  pass.levelTecu += weight * (part.codeTecu[index] - part.phaseTecu[index]);
  pass.levelWeight += weight;
}

function averaged({ slot, part, points, levelTecu, levelWeight }: Pass, area: Grid): Pass {
  for (const point of points) {
    point.utcS = gpsToUtc(point.utcS / point.samples);
    point.latDeg /= point.samples;
    point.lonDeg /= point.samples;
    point.obliquity /= point.samples;
    point.phaseTecu /= point.samples;
  }
  const within = points.filter((point) => cellOf(area, point.latDeg, point.lonDeg));
  return { slot, part, points: within, levelTecu: levelTecu / levelWeight, levelWeight };
}

/** Joins arcs across slots, and reduces them to normal points in `area`. No sample outside the window counts. */
export function passesIn({ slots, span, systems }: Window, area: Grid): Pass[] {
  const passes = new Map<string, Pass>();
  for (const slot of slots) {
    for (const part of slot.parts) {
      if (!systems.includes(systemOf(part.satellite))) continue;
      const key = `${slot.station} ${part.satellite} ${part.signals} ${part.startGpsS}`;
      let pass = passes.get(key);
      for (let index = 0; index < part.gpsS.length; index++) {
        if (part.gpsS[index] < span.fromS || part.gpsS[index] >= span.toS) continue;
        if (!pass) passes.set(key, (pass = { slot, part, points: [], levelTecu: 0, levelWeight: 0 }));
        addSample(pass, part, index, Math.floor((span.toS - part.gpsS[index] - 1) / NORMAL_POINT_S));
      }
    }
  }
  return [...passes.values()].map((pass) => averaged(pass, area)).filter((pass) => pass.points.length > 0);
}
