import {
  chordKm,
  EARTH_RADIUS_M,
  type Grid,
  type LatLon,
  overNodes,
  RAD_PER_DEG,
  type Region,
  regionAround,
} from '@ionogrid/gnss';
import type { StationUse } from '../estimators/estimator';
import { credibleRoti } from './credible-roti';
import {
  INDEX_NAMES,
  type IndexName,
  type Severity,
  SEVERITIES,
  type Thresholds,
  USUAL_THRESHOLDS,
} from './thresholds';

/** A node is measured if a trusted station's ray pierces the shell within this distance, or within a step of the grid. */
const MEASURED_KM = 250;
const KM_PER_DEG = (EARTH_RADIUS_M / 1000) * RAD_PER_DEG;
/** An index of the map is the value that this share of its measured nodes reach. */
const AREA_SHARE = 0.1;
/** The quiet median needs this many days, and a departure from it this size and this many sigmas. */
const DEPARTURE = { fewestDays: 3, leastTecu: 5, sigmas: 2 };

type Layer = ArrayLike<number | null> | null;

export interface AssessedMap {
  grid: Grid;
  layers: Record<
    'vtecTecu' | 'sigmaTecu' | 'departureTecu' | 'northGradientMtecuPerKm' | 'eastGradientMtecuPerKm',
    Layer
  >;
  /** How many days the departure's median rests on. */
  medianDays: number;
  rays: Parameters<typeof credibleRoti>[0];
  stations: StationUse[];
  suddenIncreaseTecu?: number | null;
}

/** An index that is raised. A departure below the median is negative. */
export interface Reason {
  index: IndexName;
  value: number;
  level: Severity;
}

export interface Assessment {
  /** The index into `SEVERITIES` of the highest level that any of its reasons reaches. */
  level: number;
  /** The highest ratio of an index to its threshold for that level, which ranks maps of one level. 0 if quiet. */
  excess: number;
  /** Null for one that this map cannot give. */
  indices: Record<IndexName, number | null>;
  reasons: Reason[];
  /** Around the places where an index is raised. */
  area?: Region;
}

interface Spot extends LatLon {
  value: number;
}

function measuredNodes({ grid, rays, stations }: AssessedMap): (LatLon & { node: number })[] {
  const suspects = new Set(stations.filter(({ suspect }) => suspect).map(({ id }) => id));
  const trusted = rays.filter(({ station }) => !suspects.has(station));
  const reachKm = Math.max(MEASURED_KM, grid.latStepDeg * KM_PER_DEG);
  const nodes: (LatLon & { node: number })[] = [];
  let near: LatLon | undefined;
  let row = { latDeg: NaN, rays };
  overNodes(grid, (latDeg, lonDeg, node) => {
    if (latDeg !== row.latDeg)
      row = { latDeg, rays: trusted.filter((ray) => Math.abs(ray.latDeg - latDeg) * KM_PER_DEG <= reachKm) };
    const place = { latDeg, lonDeg, node };
    const isNear = (ray: LatLon): boolean => chordKm(ray, place) <= reachKm;
    // The last node's ray most often reaches this one too.
    if (!near || !isNear(near)) near = row.rays.find(isNear);
    return near ? nodes.push(place) : 0;
  });
  return nodes;
}

/** The W index's log₁₀(VTEC / median). At night a TECU or two would make a large ratio, so small departures count as none. */
function departureAt({ layers, medianDays }: AssessedMap, node: number): number {
  const [vtecTecu, departureTecu] = [layers.vtecTecu?.[node] ?? NaN, layers.departureTecu?.[node] ?? NaN];
  if (medianDays < DEPARTURE.fewestDays || Number.isNaN(departureTecu)) return NaN;
  if (Math.abs(departureTecu) < Math.max(DEPARTURE.leastTecu, DEPARTURE.sigmas * (layers.sigmaTecu?.[node] ?? 0)))
    return 0;
  return Math.log10(Math.max(1, vtecTecu) / Math.max(1, vtecTecu - departureTecu));
}

/** Each index, with the places that it comes from. */
function indicesOf(
  map: AssessedMap,
  { roti: [raisedRoti] }: Thresholds,
): Record<IndexName, { value?: number; spots: Spot[] }> {
  const { vtecTecu, northGradientMtecuPerKm: north, eastGradientMtecuPerKm: east } = map.layers;
  const nodes = measuredNodes(map);
  const overArea = (valueAt: (node: number) => number): { value?: number; spots: Spot[] } => {
    const spots = nodes
      .map((place) => ({ ...place, value: valueAt(place.node) }))
      .filter(({ value }) => !Number.isNaN(value));
    spots.sort((a, b) => Math.abs(b.value) - Math.abs(a.value));
    return { value: spots[Math.floor(AREA_SHARE * spots.length)]?.value, spots };
  };
  const stations = credibleRoti(map.rays, map.stations);
  const disturbedRays = stations.filter((one) => one.rotiTecuPerMin >= raisedRoti).flatMap((one) => one.rays);
  const suddenTecu = map.suddenIncreaseTecu ?? undefined;
  return {
    departure: overArea((node) => departureAt(map, node)),
    roti: {
      value: stations.length ? Math.max(...stations.map((one) => one.rotiTecuPerMin)) : undefined,
      spots: disturbedRays.map((ray) => ({ ...ray, value: ray.rotiTecuPerMin })),
    },
    gradient: overArea((node) => Math.hypot(north?.[node] ?? NaN, east?.[node] ?? 0)),
    vtec: overArea((node) => vtecTecu?.[node] ?? NaN),
    sudden: {
      value: suddenTecu,
      spots: suddenTecu ? map.stations.map((station) => ({ ...station, value: suddenTecu })) : [],
    },
  };
}

/** How disturbed a map is, and why. */
export function assess(map: AssessedMap, configured?: Partial<Thresholds>): Assessment {
  const thresholds = { ...USUAL_THRESHOLDS, ...configured };
  const found = indicesOf(map, thresholds);
  const valueOf = (index: IndexName): number | null =>
    found[index].value === undefined ? null : Number(found[index].value.toFixed(3));
  const levelOf = (index: IndexName): number =>
    thresholds[index].filter((step) => Math.abs(valueOf(index) ?? 0) >= step).length;
  const raised = INDEX_NAMES.filter(levelOf).sort((a, b) => levelOf(b) - levelOf(a));
  const places = raised.flatMap((index) =>
    found[index].spots.filter(({ value }) => Math.abs(value) >= thresholds[index][0] - 0.0005),
  );
  const level = Math.max(...INDEX_NAMES.map(levelOf));
  return {
    level,
    excess: Math.max(0, ...raised.map((index) => Math.abs(valueOf(index) ?? 0) / thresholds[index][level - 1])),
    indices: Object.fromEntries(INDEX_NAMES.map((index) => [index, valueOf(index)])) as Assessment['indices'],
    reasons: raised.map((index) => ({ index, value: valueOf(index) as number, level: SEVERITIES[levelOf(index)] })),
    area: places.length ? regionAround(places, map.grid.latStepDeg / 2, 0.5) : undefined,
  };
}
