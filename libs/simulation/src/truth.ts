import type { Ionex } from '@ionogrid/formats';
import {
  ceilTo,
  floorTo,
  gridOver,
  MINUTE_S,
  multiplesBetween,
  overNodes,
  regionAround,
  SHELL_HEIGHT_M,
} from '@ionogrid/gnss';
import { ELEVATION_MASK_DEG } from './receiver';
import type { Scenario } from './scenario';

/** Enough for any region that one would map from the stations. */
const MARGIN_DEG = 15;
/** The finest comes first. It has five nodes across the shortest wave, and six maps in the shortest period. */
const RESOLUTIONS = [
  { stepDeg: 0.5, cadenceS: 5 * MINUTE_S },
  { stepDeg: 1, cadenceS: 5 * MINUTE_S },
  { stepDeg: 1, cadenceS: 15 * MINUTE_S },
  { stepDeg: 2.5, cadenceS: 15 * MINUTE_S },
];
/** About 25 MB of IONEX. */
const MOST_VALUES = 5_000_000;

/** The scenario's ionosphere around its stations, with the true GPS code biases. */
export function truthOf({ stations, satellites, systems, span, vtecTecu, seed }: Scenario): Ionex {
  const choices = RESOLUTIONS.map(({ stepDeg, cadenceS }) => ({
    grid: gridOver(regionAround(stations, MARGIN_DEG, stepDeg), stepDeg),
    epochsUtcS: multiplesBetween(floorTo(span.fromS, cadenceS), ceilTo(span.toS, cadenceS), cadenceS),
  }));
  const { grid, epochsUtcS } =
    choices.find((one) => one.grid.rows * one.grid.columns * one.epochsUtcS.length <= MOST_VALUES) ??
    choices[choices.length - 1];
  return {
    program: 'ionogrid simulate',
    agency: '',
    createdUtcS: span.toS,
    system: systems.join() === 'G' ? 'GPS' : 'GNS',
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
    satelliteBiases: satellites
      .filter(({ system }) => system === 'G')
      .map(({ id, biasNs }) => ({ satellite: id, biasNs, rmsNs: 0 })),
    stationBiases: (systems.includes('G') ? stations : []).map(({ id, biasNs }) => ({
      station: id,
      system: 'G',
      biasNs,
      rmsNs: 0,
    })),
  };
}

export function simulatedNotice(seed: number): string {
  return `SIMULATED data, not measured. Seed ${seed}.`;
}
