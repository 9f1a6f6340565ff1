import { overNodes, type Grid } from '@ionogrid/gnss';
import type { Ionex } from '../index';

export function gridOf(southDeg: number, northDeg: number, westDeg: number, eastDeg: number, stepDeg = 5): Grid {
  const [rows, columns] = [northDeg - southDeg, eastDeg - westDeg].map((spanDeg) => Math.round(spanDeg / stepDeg) + 1);
  return { southDeg, westDeg, latStepDeg: stepDeg, lonStepDeg: stepDeg, rows, columns };
}

export function ionexOf(
  grid: Grid,
  timesUtcS: number[],
  tecuAt: (latDeg: number, lonDeg: number, node: number) => number,
): Ionex {
  return {
    program: 'test',
    agency: 'none',
    system: 'GPS',
    descriptions: [],
    comments: [],
    mappingFunction: 'COSZ',
    elevationCutoffDeg: 15,
    observables: 'levelled phase',
    shellHeightKm: 450,
    grid,
    maps: timesUtcS.map((utcS) => ({ utcS, vtecTecu: overNodes(grid, tecuAt), rmsTecu: overNodes(grid, () => 1.5) })),
    satelliteBiases: [],
    stationBiases: [],
  };
}
