import { ecefToGeodetic, type LatLon, RAD_PER_DEG, systemOf } from '@ionogrid/gnss';
import { bisectLeft } from 'd3-array';
import { arcKey, type LocatedPart } from '../arcs/arc';
import { type ArcSignals, signalsOf } from '../biases/bias';
import type { Window } from '../estimators/estimator';

/** The samples of a part that lie in a window: from `first` up to, but without, `end`. */
export interface PartRange {
  part: LocatedPart;
  first: number;
  end: number;
}

/** An arc's samples within a window. */
export interface WindowArc extends ArcSignals {
  station: string;
  site: LatLon;
  ranges: PartRange[];
}

export interface ArcLevel {
  /** Code TEC minus phase TEC, as a mean weighted by sin²(elevation), and the sum of those weights. */
  levelTecu: number;
  levelWeight: number;
}

export function levelOf({ ranges }: WindowArc): ArcLevel {
  let [sumTecu, levelWeight] = [0, 0];
  for (const { part, first, end } of ranges) {
    const { elevationDeg, codeTecu, phaseTecu } = part;
    for (let index = first; index < end; index++) {
      const weight = Math.sin(elevationDeg[index] * RAD_PER_DEG) ** 2;
      sumTecu += weight * (codeTecu[index] - phaseTecu[index]);
      levelWeight += weight;
    }
  }
  return { levelTecu: sumTecu / levelWeight, levelWeight };
}

/** Joins arcs across slots. No sample outside the window counts. */
export function arcsIn({ slots, span, systems }: Window): WindowArc[] {
  const arcs = new Map<string, WindowArc>();
  for (const { station, positionM, parts } of slots) {
    const site = ecefToGeodetic(positionM);
    for (const part of parts) {
      const [first, end] = [bisectLeft(part.gpsS, span.fromS), bisectLeft(part.gpsS, span.toS)];
      if (first >= end || !systems.includes(systemOf(part.satellite))) continue;
      const key = `${station} ${arcKey(part)}`;
      const arc = arcs.get(key) ?? { station, site, ...signalsOf(part), ranges: [] };
      arc.ranges.push({ part, first, end });
      arcs.set(key, arc);
    }
  }
  return [...arcs.values()];
}
