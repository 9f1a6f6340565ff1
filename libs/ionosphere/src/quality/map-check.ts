import { chordKm, type Grid, type LatLon, overNodes } from '@ionogrid/gnss';

/** Further from every station a map is a guess, and may dip below zero through no fault of the data. */
const MEASURED_KM = 1000;

/** Says what is wrong with a map that is mostly clamped to zero. */
export function faultOfMap(grid: Grid, vtecTecu: Float64Array, stations: LatLon[]): string | undefined {
  if (!vtecTecu.includes(0)) return undefined;
  const isNear = overNodes(grid, (latDeg, lonDeg) =>
    Number(stations.some((station) => chordKm(station, { latDeg, lonDeg }) <= MEASURED_KM)),
  );
  const judged = isNear.includes(1) ? vtecTecu.filter((_, node) => isNear[node]) : vtecTecu;
  return judged.filter((tecu) => tecu <= 0).length > judged.length / 2
    ? 'Most of the map came out below zero, and is clamped to it. Its code biases are wrong: add stations, hours or a bias file.'
    : undefined;
}
