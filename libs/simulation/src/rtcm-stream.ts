import {
  ephemerisFrame,
  MsmWriter,
  positionFrame,
  receiverFrame,
  STATION_NUMBERS,
  systemTimeFrame,
} from '@ionogrid/formats';
import { MINUTE_S } from '@ionogrid/gnss';
import { SIGNALS } from './code-bias';
import { observe } from './receiver';
import { glonassChannelsOf } from './satellites';
import type { Scenario } from './scenario';
import type { SimulatedStation } from './stations';

const DESCRIPTION_INTERVAL_S = MINUTE_S;

/** What a receiver sends at one epoch. */
export interface RtcmEpoch {
  gpsS: number;
  frames: Buffer;
}

/** A station's epochs as MSM7, with its time, position and receiver every minute. `span` starts on an epoch. */
export function* rtcmEpochs(scenario: Scenario, station: SimulatedStation, span = scenario.span): Generator<RtcmEpoch> {
  const stationNumber = (scenario.stations.indexOf(station) + 1) % STATION_NUMBERS;
  const glonassChannels = new Map(glonassChannelsOf(scenario.satellites));
  const writer = new MsmWriter({ stationNumber, signals: SIGNALS, glonassChannels });
  const description = [positionFrame(stationNumber, station.positionM), receiverFrame(stationNumber, 'SIMULATED')];
  let describedGpsS = -Infinity;
  for (const epoch of observe(scenario, station, span)) {
    const { gpsS } = epoch;
    const isDue = gpsS - describedGpsS >= DESCRIPTION_INTERVAL_S;
    if (isDue) describedGpsS = gpsS;
    const before = isDue ? [systemTimeFrame(stationNumber, gpsS), ...description] : [];
    yield { gpsS, frames: Buffer.concat([...before, writer.framesOf(epoch)]) };
  }
}

/** The orbit records in time order, as a caster's stream of ephemerides would bring them. */
export function rtcmOrbits({ orbits }: Scenario): Buffer {
  return Buffer.concat(orbits.toSorted((a, b) => a.gpsS - b.gpsS).map(ephemerisFrame));
}
