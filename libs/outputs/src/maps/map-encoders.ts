import { textCell } from '@ionogrid/formats';
import { eastDegOf, type Grid, isoTime, isoTimeOrNull, northDegOf, type Region } from '@ionogrid/gnss';
import { dataAgeSOf, INDEX_NAMES, type LayerName, SEVERITIES } from '@ionogrid/ionosphere';
import type { Provenance, WholeMap } from '@ionogrid/store';

interface Layer {
  column: string;
  variable: string;
  /** For NetCDF. UDUNITS has no TECU, so these spell it out. */
  units: string;
  plainUnits: string;
  meaning: string;
}

const TECU = { units: '1e16 m-2', plainUnits: 'TECU' };
const MTECU_PER_KM = { units: '1e13 m-2 km-1', plainUnits: 'mTECU/km' };

export const LAYERS: Record<LayerName, Layer> = {
  vtecTecu: { column: 'vtec_tecu', variable: 'vtec', ...TECU, meaning: 'vertical total electron content' },
  sigmaTecu: { column: 'sigma_tecu', variable: 'sigma', ...TECU, meaning: 'standard deviation of VTEC' },
  rotiTecuPerMin: {
    column: 'roti_tecu_per_min',
    variable: 'roti',
    units: '1e16 m-2 min-1',
    plainUnits: 'TECU/min',
    meaning: 'rate of TEC index',
  },
  northGradientMtecuPerKm: {
    column: 'north_gradient_mtecu_per_km',
    variable: 'north_gradient',
    ...MTECU_PER_KM,
    meaning: 'northward gradient of VTEC',
  },
  eastGradientMtecuPerKm: {
    column: 'east_gradient_mtecu_per_km',
    variable: 'east_gradient',
    ...MTECU_PER_KM,
    meaning: 'eastward gradient of VTEC',
  },
  departureTecu: {
    column: 'departure_tecu',
    variable: 'departure',
    ...TECU,
    meaning: 'VTEC minus its median over the 15 days before',
  },
  detrendedTecu: { column: 'detrended_tecu', variable: 'detrended', ...TECU, meaning: 'detrended vertical TEC' },
};
export const LAYER_NAMES = Object.keys(LAYERS) as LayerName[];

export function axis(firstDeg: number, stepDeg: number, count: number): number[] {
  return Array.from({ length: count }, (_, place) => Number((firstDeg + place * stepDeg).toFixed(6)));
}

/** In the layers' order, with longitudes from -180 to 180. */
function nodesOf(grid: Grid): { latDeg: number; lonDeg: number }[] {
  const lonsDeg = axis(grid.westDeg, grid.lonStepDeg, grid.columns).map((lonDeg) =>
    lonDeg > 180 ? Number((lonDeg - 360).toFixed(6)) : lonDeg,
  );
  return axis(grid.southDeg, grid.latStepDeg, grid.rows).flatMap((latDeg) =>
    lonsDeg.map((lonDeg) => ({ latDeg, lonDeg })),
  );
}

function identityOf(map: WholeMap): object {
  const { region, profile, epochUtcS, revision, createdUtcS, newestDataUtcS, assessment } = map;
  return {
    ...{ region, profile, epoch: isoTime(epochUtcS), revision, createdAt: isoTime(createdUtcS) },
    ...{ newestData: isoTimeOrNull(newestDataUtcS), dataAgeSeconds: dataAgeSOf(map, epochUtcS) },
    level: assessment && SEVERITIES[assessment.level],
    reasons: assessment?.reasons ?? [],
    // An index may be younger than the map.
    indices: assessment && Object.fromEntries(INDEX_NAMES.map((name) => [name, assessment.indices[name] ?? null])),
  };
}

export function describeGrid(grid: Grid): Region & { stepDeg: number; rows: number; columns: number } {
  const { southDeg, westDeg, latStepDeg: stepDeg, rows, columns } = grid;
  const [northDeg, eastDeg] = [northDegOf(grid), eastDegOf(grid)].map((edgeDeg) => Number(edgeDeg.toFixed(6)));
  return { southDeg, northDeg, westDeg, eastDeg, stepDeg, rows, columns };
}

function describeProvenance({ stations, activity, fault, suddenIncreaseTecu, settings, ...rest }: Provenance): object {
  const { cadenceMinutes, systems, exclude } = settings;
  return {
    ...rest,
    activity: activity ?? null,
    fault: fault ?? null,
    suddenIncreaseTecu: suddenIncreaseTecu ?? null,
    settings: { cadenceMinutes, systems, exclude },
    stations: stations.map(
      ({ id, latDeg, lonDeg, receiver, samples, newestUtcS = null, suspect = null, suspectSatellites = [] }) => {
        return {
          station: id,
          latitudeDeg: latDeg,
          longitudeDeg: lonDeg,
          receiver,
          samples,
          newestData: isoTimeOrNull(newestUtcS),
          suspect,
          suspectSatellites,
        };
      },
    ),
  };
}

export function jsonOf(map: WholeMap): string {
  const piercePoints = map.rays.map(
    ([station, satellite, latitudeDeg, longitudeDeg, elevationDeg, rotiTecuPerMin, detrendedTecu = null]) => {
      return { station, satellite, latitudeDeg, longitudeDeg, elevationDeg, rotiTecuPerMin, detrendedTecu };
    },
  );
  return JSON.stringify({
    ...identityOf(map),
    grid: describeGrid(map.grid),
    layers: map.layers,
    piercePoints,
    provenance: describeProvenance(map.provenance),
  });
}

export function geoJsonOf(map: WholeMap): string {
  const features = nodesOf(map.grid).map(({ latDeg, lonDeg }, node) => ({
    type: 'Feature',
    geometry: { type: 'Point', coordinates: [lonDeg, latDeg] },
    properties: Object.fromEntries(LAYER_NAMES.map((name) => [name, map.layers[name]?.[node] ?? null])),
  }));
  return JSON.stringify({ type: 'FeatureCollection', ...identityOf(map), features });
}

export function csvOf({ region, profile, epochUtcS, grid, layers }: WholeMap): string {
  const header = [
    'region',
    'profile',
    'epoch',
    'latitude_deg',
    'longitude_deg',
    ...LAYER_NAMES.map((name) => LAYERS[name].column),
  ];
  const identity = [textCell(region), profile, isoTime(epochUtcS)];
  const rows = nodesOf(grid).map(({ latDeg, lonDeg }, node) => [
    ...identity,
    latDeg,
    lonDeg,
    ...LAYER_NAMES.map((name) => layers[name]?.[node]),
  ]);
  return [header, ...rows].map((row) => `${row.join()}\n`).join('');
}
