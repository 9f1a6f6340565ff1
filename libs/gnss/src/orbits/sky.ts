import { agreeingRecords, broadcastClockS, type BroadcastEphemeris, broadcastPositionM } from './broadcast-orbit';
import type { Ephemeris, PrecisePosition } from './ephemeris';
import type { Ecef } from '../earth/geodesy';
import type { GroupDelays } from '../group-delays';
import { SLOT_S } from '../observations';
import type { Satellite } from '../signals';
import { HOUR_S, multiplesBetween } from '../time';

/** A cubic through nodes this far apart follows an orbit to a few metres. */
const NODE_STEP_S = 300;
const NODES = SLOT_S / NODE_STEP_S + 1;
const VALUES_PER_NODE = 4;

/** A record of this age, GLONASS's too, is off by some hundreds of metres. 1 km moves a satellite by 0.003°. */
export const ORBIT_REACH_S = 4 * HOUR_S;
const PRECISE_POINTS = 9;
/** A daily SP3 file stops one step short of midnight. */
const PRECISE_OVERHANG_S = 900;

/**
 * One satellite's tabulated orbit through one hour: x, y, z and clock at each node, NaN where no ephemeris is valid.
 * All of an hour's paths are its sky.
 */
export interface SkyPath extends GroupDelays {
  satellite: Satellite;
  nodes: Float32Array;
  /** GLONASS's frequency number. */
  channel?: number;
}

type State = [xM: number, yM: number, zM: number, clockS: number];

function byNearness<T extends Ephemeris>(records: T[], gpsS: number, reachS = ORBIT_REACH_S): T[] {
  return records
    .filter((record) => Math.abs(record.gpsS - gpsS) <= reachS)
    .sort((a, b) => Math.abs(a.gpsS - gpsS) - Math.abs(b.gpsS - gpsS) || a.gpsS - b.gpsS);
}

/** Health is ignored: it speaks of ranging, and an angle needs the orbit only to some kilometres. */
function broadcastState(records: BroadcastEphemeris[], gpsS: number): State | undefined {
  const [nearest] = byNearness(records, gpsS);
  return nearest && [...broadcastPositionM(nearest, gpsS), broadcastClockS(nearest, gpsS)];
}

/** Lagrange interpolation, refused across a hole in the table. */
function preciseState(records: PrecisePosition[], gpsS: number): State | undefined {
  const points = byNearness(records, gpsS).slice(0, PRECISE_POINTS);
  if (points.length < PRECISE_POINTS || Math.abs(points[0].gpsS - gpsS) > PRECISE_OVERHANG_S) return undefined;
  const times = points.map((point) => point.gpsS).sort((a, b) => a - b);
  if (times.some((time, index) => index > 0 && time - times[index - 1] > PRECISE_OVERHANG_S)) return undefined;
  const state: State = [0, 0, 0, points[0].clockS ?? NaN];
  for (const point of points) {
    let weight = 1;
    for (const time of times) if (time !== point.gpsS) weight *= (gpsS - time) / (point.gpsS - time);
    for (let axis = 0; axis < 3; axis++) state[axis] += weight * point.positionM[axis];
  }
  return state;
}

/** Each value comes from the first record that has it: Galileo's F/NAV message lacks the second delay. */
function messageValues(records: BroadcastEphemeris[]): Omit<SkyPath, 'satellite' | 'nodes'> {
  const kepler = records.filter((record) => record.kind === 'kepler');
  return {
    channel: records.find((record) => record.kind === 'glonass')?.channel,
    groupDelayS: kepler.find((record) => record.groupDelayS !== undefined)?.groupDelayS,
    secondGroupDelayS: kepler.find((record) => record.secondGroupDelayS !== undefined)?.secondGroupDelayS,
  };
}

function pathOf(satellite: Satellite, records: Ephemeris[], slotGpsS: number): SkyPath {
  const precise = records.filter((record) => record.kind === 'precise');
  const broadcast = records.filter((record) => record.kind !== 'precise');
  const nodes = new Float32Array(NODES * VALUES_PER_NODE).fill(NaN);
  for (let node = 0; node < NODES; node++) {
    const gpsS = slotGpsS + node * NODE_STEP_S;
    nodes.set(preciseState(precise, gpsS) ?? broadcastState(broadcast, gpsS) ?? [], node * VALUES_PER_NODE);
  }
  return { satellite, nodes, ...messageValues(broadcast) };
}

/** Tabulates each satellite through a slot, from precise orbits where they reach, else from broadcast ones. */
export function chartSky(records: Ephemeris[], slotGpsS: number): SkyPath[] {
  const middleGpsS = slotGpsS + SLOT_S / 2;
  const nearestFirst = byNearness(records, middleGpsS, ORBIT_REACH_S + SLOT_S / 2);
  const precise = nearestFirst.filter((record) => record.kind === 'precise');
  const broadcast = nearestFirst.filter((record) => record.kind !== 'precise');
  const bySatellite = new Map<Satellite, Ephemeris[]>();
  for (const record of [...precise, ...agreeingRecords(broadcast, middleGpsS)]) {
    if (!bySatellite.has(record.satellite)) bySatellite.set(record.satellite, []);
    bySatellite.get(record.satellite)?.push(record);
  }
  return [...bySatellite]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([satellite, own]) => pathOf(satellite, own, slotGpsS))
    .filter((path) => path.nodes.some(Number.isFinite));
}

/** The hours whose tabulated orbits could use ephemerides with these reference times. */
export function slotsReachedFrom(timesGpsS: number[]): number[] {
  const slots = timesGpsS.flatMap((gpsS) =>
    multiplesBetween(gpsS - ORBIT_REACH_S - SLOT_S, gpsS + ORBIT_REACH_S, SLOT_S),
  );
  return [...new Set(slots)];
}

/** Whether an ephemeris covers a part of the hour in which its satellite has no tabulated position yet. */
export function canFillPath({ satellite, gpsS }: Ephemeris, sky: SkyPath[], slotGpsS: number): boolean {
  const nodes = sky.find((path) => path.satellite === satellite)?.nodes;
  for (let node = 0; node < NODES; node++) {
    const isHole = !nodes || Number.isNaN(nodes[node * VALUES_PER_NODE]);
    if (isHole && Math.abs(slotGpsS + node * NODE_STEP_S - gpsS) <= ORBIT_REACH_S) return true;
  }
  return false;
}

/** Cubic interpolation along a path; NaN where it has no orbit. */
export function positionOnPathM({ nodes }: SkyPath, sinceSlotS: number): Ecef {
  const first = Math.max(0, Math.min(Math.floor(sinceSlotS / NODE_STEP_S) - 1, NODES - 4));
  const u = sinceSlotS / NODE_STEP_S - first;
  const w0 = (-(u - 1) * (u - 2) * (u - 3)) / 6;
  const w1 = (u * (u - 2) * (u - 3)) / 2;
  const w2 = (-u * (u - 1) * (u - 3)) / 2;
  const w3 = (u * (u - 1) * (u - 2)) / 6;
  const at = first * VALUES_PER_NODE;
  return [
    w0 * nodes[at] + w1 * nodes[at + 4] + w2 * nodes[at + 8] + w3 * nodes[at + 12],
    w0 * nodes[at + 1] + w1 * nodes[at + 5] + w2 * nodes[at + 9] + w3 * nodes[at + 13],
    w0 * nodes[at + 2] + w1 * nodes[at + 6] + w2 * nodes[at + 10] + w3 * nodes[at + 14],
  ];
}

export function clockOnPathS({ nodes }: SkyPath, sinceSlotS: number): number {
  return nodes[Math.round(sinceSlotS / NODE_STEP_S) * VALUES_PER_NODE + 3];
}
