import type { BroadcastEphemeris } from '@ionogrid/formats';
import {
  EARTH_ROTATION_RAD_S,
  distanceM,
  type Ecef,
  glonassPositionM,
  HOUR_S,
  keplerClockS,
  keplerPositionM,
  LIGHT_SPEED_M_S,
  type Satellite,
  type System,
  systemOf,
  SYSTEMS,
} from '@ionogrid/gnss';
import type { Chance } from './chance';
import { biasNsOf, withZeroMean } from './code-bias';

/** Half the fit interval of a broadcast record. */
export const RECORD_REACH_S = 2 * HOUR_S;
const GROUP_DELAY_ERROR_NS = 0.4;
/** GLONASS broadcasts no group delay. */
const GLONASS_BIAS_SIGMA_NS = 5;
const GEOSYNCHRONOUS_SQRT_A_SQRT_M = 6400;

/** Light takes within 0.012 s of this to reach the ground, and over so short a time an orbit is straight to 0.1 mm. */
const USUAL_FLIGHT_S = 0.077;
const VELOCITY_STEP_S = 0.01;
/** A little over a day of 30 s epochs. */
const STATES_KEPT = 3600;

/** A satellite as it was `USUAL_FLIGHT_S` before an epoch. */
export interface SatelliteState {
  positionM: Ecef;
  velocityMS: Ecef;
  clockS: number;
}

/** A satellite that flies exactly as its nearest broadcast record says. */
export class SimulatedSatellite {
  readonly system: System;
  /** GLONASS's frequency number. */
  readonly channel?: number;
  readonly isGeosynchronous: boolean;
  /** Every station asks for the same epochs. */
  private readonly states = new Map<number, SatelliteState | undefined>();

  constructor(
    readonly id: Satellite,
    /** The true code bias of its system's pair of signals, the first minus the second. */
    readonly biasNs: number,
    private readonly records: BroadcastEphemeris[],
  ) {
    const [first] = records;
    this.system = systemOf(id);
    this.channel = first.kind === 'glonass' ? first.channel : undefined;
    this.isGeosynchronous = first.kind === 'kepler' && first.sqrtASqrtM > GEOSYNCHRONOUS_SQRT_A_SQRT_M;
  }

  /** Absent where no record reaches. */
  stateAt(gpsS: number): SatelliteState | undefined {
    if (!this.states.has(gpsS)) {
      if (this.states.size >= STATES_KEPT) this.states.clear();
      this.states.set(gpsS, this.computeState(gpsS));
    }
    return this.states.get(gpsS);
  }

  private computeState(gpsS: number): SatelliteState | undefined {
    const nearest = this.records.reduce((a, b) => (Math.abs(b.gpsS - gpsS) <= Math.abs(a.gpsS - gpsS) ? b : a));
    if (Math.abs(nearest.gpsS - gpsS) > RECORD_REACH_S) return undefined;
    // Seconds since 1970 resolve only 0.2 µs, a millimetre of orbit, so time is counted from the record.
    const orbit = { ...nearest, gpsS: 0 };
    const ageS = gpsS - nearest.gpsS - USUAL_FLIGHT_S;
    const [positionM, laterM] = [ageS, ageS + VELOCITY_STEP_S].map((timeS) =>
      orbit.kind === 'kepler' ? keplerPositionM(orbit, timeS) : glonassPositionM(orbit, timeS),
    );
    const velocityMS = laterM.map((valueM, axis) => (valueM - positionM[axis]) / VELOCITY_STEP_S) as Ecef;
    return { positionM, velocityMS, clockS: orbit.kind === 'kepler' ? keplerClockS(orbit, ageS) : (orbit.clockS ?? 0) };
  }
}

function drawBiasNs(record: BroadcastEphemeris, chance: Chance): number {
  const draws = chance.named(`bias of ${record.satellite}`);
  if (record.kind === 'glonass') return draws.normal(GLONASS_BIAS_SIGMA_NS);
  return biasNsOf(systemOf(record.satellite), record.groupDelayS ?? 0) + draws.normal(GROUP_DELAY_ERROR_NS);
}

/** The true biases lie near what the group delays say, and sum to zero in each system as those of the IGS do. */
export function satellitesOf(orbits: BroadcastEphemeris[], chance: Chance): SimulatedSatellite[] {
  const all = [...new Set(orbits.map((orbit) => orbit.satellite))].sort();
  return SYSTEMS.flatMap((system) => {
    const ids = all.filter((id) => systemOf(id) === system);
    const records = ids.map((id) => orbits.filter((orbit) => orbit.satellite === id));
    const biasesNs = withZeroMean(records.map(([first]) => drawBiasNs(first, chance)));
    return ids.map((id, index) => new SimulatedSatellite(id, biasesNs[index], records[index]));
  });
}

export function glonassChannelsOf(satellites: SimulatedSatellite[]): [Satellite, number][] {
  return satellites.flatMap(({ id, channel }) => (channel === undefined ? [] : [[id, channel]]));
}

/** The path of light from the satellite to a receiver whose clock is ahead by `receiverClockS`. */
export function rangeM({ positionM, velocityMS }: SatelliteState, receiverM: Ecef, receiverClockS: number): number {
  let flightS = USUAL_FLIGHT_S;
  // Each pass shrinks the error by the range rate over c, about 3 · 10⁻⁶.
  for (let pass = 0; pass < 2; pass++) {
    const laterS = USUAL_FLIGHT_S - flightS - receiverClockS;
    const x = positionM[0] + velocityMS[0] * laterS;
    const y = positionM[1] + velocityMS[1] * laterS;
    const z = positionM[2] + velocityMS[2] * laterS;
    // The Earth turns under the signal.
    const [sin, cos] = [Math.sin(EARTH_ROTATION_RAD_S * flightS), Math.cos(EARTH_ROTATION_RAD_S * flightS)];
    flightS = distanceM([x * cos + y * sin, y * cos - x * sin, z], receiverM) / LIGHT_SPEED_M_S;
  }
  return flightS * LIGHT_SPEED_M_S;
}
