import type { Ionex } from '@ionogrid/formats';
import { ceilTo, floorTo, gridOver, MINUTE_S, multiplesBetween, overNodes, regionAround } from '@ionogrid/gnss';
import { SHELL_HEIGHT_M } from '@ionogrid/ionosphere';
import { ELEVATION_MASK_DEG } from './receiver';
import type { Scenario } from './scenario';

/** Enough for any region that one would map from the stations. */
const MARGIN_DEG = 15;
const CADENCE_S = 15 * MINUTE_S;
const FINE_STEP_DEG = 1;
const COARSE_STEP_DEG = 2.5;
const MOST_FINE_NODES = 10_000;

/** The scenario's ionosphere around its stations, with the true code biases. */
export function truthOf({ stations, satellites, span, vtecTecu, seed }: Scenario): Ionex {
  const [fine, coarse] = [FINE_STEP_DEG, COARSE_STEP_DEG].map((stepDeg) =>
    gridOver(regionAround(stations, MARGIN_DEG, stepDeg), stepDeg),
  );
  const grid = fine.rows * fine.columns <= MOST_FINE_NODES ? fine : coarse;
  const epochsUtcS = multiplesBetween(floorTo(span.fromS, CADENCE_S), ceilTo(span.toS, CADENCE_S), CADENCE_S);
  return {
    program: 'ionogrid simulate',
    agency: '',
    createdUtcS: span.toS,
    system: 'GPS',
    descriptions: ['The true ionosphere and code biases of a simulated network.'],
    comments: [simulatedNotice(seed)],
    mappingFunction: 'COSZ',
    elevationCutoffDeg: ELEVATION_MASK_DEG,
    observables: '',
    stationCount: stations.length,
    satelliteCount: satellites.length,
    shellHeightKm: SHELL_HEIGHT_M / 1000,
    grid,
    maps: epochsUtcS.map((utcS) => ({
      utcS,
      vtecTecu: overNodes(grid, (latDeg, lonDeg) => vtecTecu(utcS, latDeg, lonDeg)),
    })),
    satelliteBiases: satellites.map(({ id, biasNs }) => ({ satellite: id, biasNs, rmsNs: 0 })),
    stationBiases: stations.map(({ id, biasNs }) => ({ station: id, system: 'G', biasNs, rmsNs: 0 })),
  };
}

export function simulatedNotice(seed: number): string {
  return `SIMULATED data, not measured. Seed ${seed}.`;
}
