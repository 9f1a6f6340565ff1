import {
  ecefToGeodetic,
  MINUTE_S,
  modifiedObliquity,
  multiplesBetween,
  RAD_PER_DEG,
  SLOT_S,
  sunElevationDeg,
  systemOf,
  TICK_S,
} from '@ionogrid/gnss';
import { bisectLeft, groups, quantile } from 'd3-array';
import { arcKey, type LocatedPart } from '../arcs/arc';
import { inHashOrder } from '../estimators/adaptive/anchors';
import type { Window } from '../estimators/estimator';
import { ROTI_MASK_DEG } from '../layers/rays';

/** A flare's rise takes some minutes. It is sought in the time since the map before, at the usual cadences. */
const RISE_S = 4 * MINUTE_S;
const SOUGHT_S = 15 * MINUTE_S;
/** The rise is that which this share of the rays reach. */
const RAYS = { share: 0.8, fewest: 5 };
const MOST_STATIONS = 30;

function sampleAt(arc: LocatedPart[], gpsS: number): { phaseTecu: number; elevationDeg: number } | undefined {
  for (const part of arc) {
    const at = bisectLeft(part.gpsS, gpsS - TICK_S);
    if (part.gpsS[at] < gpsS) return { phaseTecu: part.phaseTecu[at], elevationDeg: part.elevationDeg[at] };
  }
  return undefined;
}

/** The vertical rise up to a time, less any rise in as long before it. */
function riseTecu(arc: LocatedPart[], gpsS: number): number | undefined {
  const [first, middle, last] = [2, 1, 0].map((back) => sampleAt(arc, gpsS - back * RISE_S));
  if (!first || !middle || !last || last.elevationDeg < ROTI_MASK_DEG) return undefined;
  const slantTecu = last.phaseTecu - middle.phaseTecu - Math.max(0, middle.phaseTecu - first.phaseTecu);
  return slantTecu / modifiedObliquity(last.elevationDeg * RAD_PER_DEG);
}

/**
 * The largest sudden increase of TEC (SITEC) that the sunlit stations' rays shared in the minutes before an epoch.
 * Undefined at night, or with too few rays.
 */
export function suddenIncreaseTecu({ slots, systems }: Window, epochS: number): number | undefined {
  const sunlit = slots.filter(
    ({ slotGpsS, positionM }) =>
      slotGpsS < epochS &&
      slotGpsS + SLOT_S > epochS - SOUGHT_S - 2 * RISE_S &&
      sunElevationDeg(ecefToGeodetic(positionM), epochS) > 0,
  );
  const stations = new Set(inHashOrder([...new Set(sunlit.map(({ station }) => station))]).slice(0, MOST_STATIONS));
  const arcs = groups(
    sunlit.filter(({ station }) => stations.has(station)),
    ({ station }) => station,
  ).flatMap(([, own]) => {
    const parts = own.flatMap((slot) => slot.parts).filter((part) => systems.includes(systemOf(part.satellite)));
    return groups(parts, arcKey).map(([, arc]) => arc);
  });
  const sharedTecu = multiplesBetween(epochS - SOUGHT_S + 1, epochS, MINUTE_S).flatMap((gpsS) => {
    const risesTecu = arcs.flatMap((arc) => riseTecu(arc, gpsS) ?? []);
    return risesTecu.length < RAYS.fewest ? [] : (quantile(risesTecu, 1 - RAYS.share) as number);
  });
  return sharedTecu.length ? Number(Math.max(0, ...sharedTecu).toFixed(2)) : undefined;
}
