import {
  carriersHz,
  clockOnPathS,
  distanceM,
  EARTH_ROTATION_RAD_S,
  type Ecef,
  LIGHT_SPEED_M_S,
  type ObservationBlock,
  positionOnPathM,
  type Satellite,
  type SkyPath,
  SYSTEMS,
  systemOf,
} from '@ionogrid/gnss';

export interface Range {
  satellite: Satellite;
  satelliteM: Ecef;
  /** Free of the ionosphere, and of the satellite's clock if the orbits give that. */
  rangeM: number;
  hasClock: boolean;
}

/** An epoch's pseudoranges to the satellites that have an orbit, by system. `offsetS` is added to the time tag. */
export function rangesAt(
  block: ObservationBlock,
  paths: Map<Satellite, SkyPath>,
  gpsS: number,
  offsetS = 0,
): Range[][] {
  const bySystem = SYSTEMS.map((): Range[] => []);
  for (const track of block.tracks) {
    const { satellite } = track;
    const path = paths.get(satellite);
    const index = track.gpsS.indexOf(gpsS);
    if (!path || index < 0) continue;
    const [f1, f2] = carriersHz(systemOf(satellite), track.signals, track.channel);
    const codeM = (f1 ** 2 * track.code1M[index] - f2 ** 2 * track.code2M[index]) / (f1 ** 2 - f2 ** 2);
    const clockS = clockOnPathS(path, gpsS - block.slotGpsS);
    const rangeM = codeM + LIGHT_SPEED_M_S * (clockS || 0);
    const satelliteM = positionOnPathM(path, gpsS + offsetS - block.slotGpsS - rangeM / LIGHT_SPEED_M_S);
    if (Number.isFinite(satelliteM[0]))
      bySystem[SYSTEMS.indexOf(systemOf(satellite))].push({
        satellite,
        satelliteM,
        rangeM,
        hasClock: !Number.isNaN(clockS),
      });
  }
  return bySystem;
}

/** The range less the distance from a place, with the Earth's turn during the flight. It still holds the receiver's clock. */
export function residualM({ satelliteM, rangeM }: Range, placeM: Ecef): number {
  const sagnacM = (EARTH_ROTATION_RAD_S * (satelliteM[0] * placeM[1] - satelliteM[1] * placeM[0])) / LIGHT_SPEED_M_S;
  return rangeM - distanceM(placeM, satelliteM) - sagnacM;
}
