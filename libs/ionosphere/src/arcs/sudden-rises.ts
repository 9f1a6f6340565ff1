import { floorTo, TICK_S, type Track } from '@ionogrid/gnss';
import { extent } from 'd3-array';
import { median } from '../algebra/statistics';
import { Combinations } from './combinations';

/** A ray's rate must rise by this much from one sample to the next, on this many rays, and this share of all. */
const RISE = { leastTecu: 0.2, fewestRays: 5, share: 0.8 };
/** A rise of the vertical content grows with a ray's slant. A receiver's own jump is the same on all. */
const LEAST_SPREAD = 1.3;
const STEADY_WIDE_LANE_CYCLES = 0.4;

interface Rise {
  tecu: number;
  wideLaneJumpCycles: number;
}

/** Where a track's phase stood at the end of the slot before. */
interface PhaseBefore {
  lastGpsS: number;
  lastRawTecu: number;
  slips: { rateTecuS: number; wideLaneMeanCycles: number };
}

function noteRises(track: Track, before: PhaseBefore | undefined, rises: Map<number, Rise[]>): void {
  const own = new Combinations(track);
  let [lastGpsS, lastTecu, rateTecuS] = [
    before?.lastGpsS ?? NaN,
    before?.lastRawTecu ?? NaN,
    before?.slips.rateTecuS ?? NaN,
  ];
  for (let at = 0; at < track.gpsS.length; at++) {
    const sinceS = track.gpsS[at] - lastGpsS;
    const stepTecu = own.rawTecu(at) - lastTecu;
    const tecu = stepTecu - rateTecuS * sinceS;
    if (tecu > RISE.leastTecu && sinceS < 2 * TICK_S) {
      const lastCycles = at ? own.wideLaneCycles(at - 1) : (before?.slips.wideLaneMeanCycles ?? NaN);
      const tickGpsS = floorTo(track.gpsS[at], TICK_S);
      if (!rises.has(tickGpsS)) rises.set(tickGpsS, []);
      rises.get(tickGpsS)?.push({ tecu, wideLaneJumpCycles: own.wideLaneCycles(at) - lastCycles });
    }
    lastGpsS = track.gpsS[at];
    lastTecu = own.rawTecu(at);
    rateTecuS = stepTecu / sinceS;
  }
}

/**
 * By tick, the median rise of slant TEC beyond its last rate, where that comes on nearly all of a station's rays at once,
 * as in a solar flare. A slip of all satellites moves the wide lanes, or else moves each ray alike.
 */
export function suddenRisesTecu<Own extends Track>(
  tracks: Own[],
  before: (track: Own) => PhaseBefore | undefined,
): Map<number, number> {
  const [rises, sudden] = [new Map<number, Rise[]>(), new Map<number, number>()];
  for (const track of tracks) noteRises(track, before(track), rises);
  for (const [tickGpsS, own] of rises) {
    if (own.length < RISE.fewestRays) continue;
    const rays = tracks.filter(({ gpsS }) => gpsS.some((one) => floorTo(one, TICK_S) === tickGpsS)).length;
    const [least = 0, most = 0] = extent(own, ({ tecu }) => tecu);
    const isSteady = Math.abs(median(own.map((one) => one.wideLaneJumpCycles))) < STEADY_WIDE_LANE_CYCLES;
    if (own.length >= RISE.share * rays && most > LEAST_SPREAD * least && isSteady)
      sudden.set(tickGpsS, median(own.map(({ tecu }) => tecu)));
  }
  return sudden;
}
