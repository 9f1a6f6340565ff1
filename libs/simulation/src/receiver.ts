import type { DualFrequencySample, ObservationEpoch } from '@ionogrid/formats';
import { DAY_S, gpsToUtc, Horizon, LIGHT_SPEED_M_S, type LookAngles, RAD_PER_DEG } from '@ionogrid/gnss';
import type { Chance } from './chance';
import { Channel, isOut, LONGEST_PASS_S, type Slip } from './channel';
import { Link } from './link';
import { rangeM, type SatelliteState, type SimulatedSatellite } from './satellites';
import type { Scenario } from './scenario';
import type { SimulatedStation } from './stations';

export const ELEVATION_MASK_DEG = 5;
const CLOCK_SWING_S = 2e-4;

/** What the receiver measured, with the truth behind it. */
export interface SimulatedSample extends DualFrequencySample, LookAngles {
  slantTecu: number;
  slip?: Slip;
}

export type SimulatedEpoch = ObservationEpoch<SimulatedSample>;

/** A standard atmosphere, with the mapping function of the SBAS model. */
function troposphereM(heightM: number, sinElevation: number): number {
  return ((2.3 * Math.exp(-0.116e-3 * heightM) + 0.1) * 1.001) / Math.sqrt(0.002001 + sinElevation ** 2);
}

/** One station following one satellite. */
class Tracker {
  private readonly chance: Chance;
  private readonly outages: Chance;
  private readonly links: Link[];
  private channel?: Channel;

  constructor(
    private readonly scenario: Scenario,
    station: SimulatedStation,
    private readonly horizonAt: (gpsS: number) => Horizon,
    private readonly satellite: SimulatedSatellite,
  ) {
    this.outages = scenario.chance.named(`outages of ${station.id}`);
    this.chance = scenario.chance.named(`${station.id} tracks ${satellite.id}`);
    const biasNs = station.biasNsFor(satellite) + satellite.biasNs;
    this.links = ([0, 1] as const).map((band) => new Link(satellite, band, biasNs, this.chance, scenario.flaws.noise));
  }

  /** Call for each epoch in turn. */
  sample(gpsS: number, utcS: number, clockS: number): SimulatedSample | undefined {
    const [{ scenario }, horizon] = [this, this.horizonAt(gpsS)];
    const sight = this.sightAt(gpsS);
    this.channel = sight && (this.channel ?? this.channelUpTo(gpsS));
    const lock = this.channel?.track(gpsS, isOut(this.outages, scenario.flaws, gpsS));
    if (!sight || !lock) return undefined;

    const { state, look } = sight;
    const slantTecu = scenario.slantTecu(utcS, horizon.site, look);
    const sinElevation = Math.sin(look.elevationRad);
    const commonM =
      rangeM(state, horizon.positionM, clockS) +
      LIGHT_SPEED_M_S * (clockS - state.clockS) +
      troposphereM(horizon.site.heightM, sinElevation);
    const path = { commonM, slantTecu, sinElevation };
    const first = this.links[0].measure(gpsS, path, lock.ambiguitiesCycles[0]);
    const second = this.links[1].measure(gpsS, path, lock.ambiguitiesCycles[1]);
    return {
      satellite: this.satellite.id,
      code1M: first.codeM,
      code2M: second.codeM,
      phase1Cycles: first.phaseCycles,
      phase2Cycles: second.phaseCycles,
      lockLost: lock.lockLost,
      slip: lock.slip,
      slantTecu,
      azimuthRad: look.azimuthRad,
      elevationRad: look.elevationRad,
    };
  }

  private sightAt(gpsS: number): { state: SatelliteState; look: LookAngles } | undefined {
    const state = this.satellite.stateAt(gpsS);
    if (!state || (this.satellite.isGeosynchronous && gpsS % LONGEST_PASS_S === 0)) return undefined;
    const look = this.horizonAt(gpsS).lookAt(state.positionM);
    return look.elevationRad >= ELEVATION_MASK_DEG * RAD_PER_DEG ? { state, look } : undefined;
  }

  /** A pass is played from its rise, so that the data does not depend on when the simulation starts. */
  private channelUpTo(gpsS: number): Channel {
    const { flaws, intervalS } = this.scenario;
    let riseGpsS = gpsS;
    while (gpsS - riseGpsS < LONGEST_PASS_S && this.sightAt(riseGpsS - intervalS)) riseGpsS -= intervalS;
    const channel = new Channel(this.satellite.id, this.chance, flaws, intervalS);
    for (let pastS = riseGpsS; pastS < gpsS; pastS += intervalS)
      channel.track(pastS, isOut(this.outages, flaws, pastS));
    return channel;
  }
}

/** A station's epochs in time order, without those at which it tracked nothing. `span` starts on an epoch. */
export function* observe(
  scenario: Scenario,
  station: SimulatedStation,
  span = scenario.span,
): Generator<SimulatedEpoch> {
  const [{ route }, fixed] = [station, new Horizon(station.positionM)];
  const horizonAt = (gpsS: number): Horizon => (route ? new Horizon(route(gpsS)) : fixed);
  const trackers = scenario.satellites.map((satellite) => new Tracker(scenario, station, horizonAt, satellite));
  const draws = scenario.chance.named(`clock of ${station.id}`);
  const [clockRad, clockPeriodS] = [draws.angleRad(), draws.uniform(1, 3) * DAY_S];
  for (let gpsS = span.fromS; gpsS < span.toS; gpsS += scenario.intervalS) {
    const clockS = CLOCK_SWING_S * Math.sin(clockRad + (2 * Math.PI * gpsS) / clockPeriodS);
    const utcS = gpsToUtc(gpsS);
    const samples = trackers.map((tracker) => tracker.sample(gpsS, utcS, clockS)).filter((one) => one !== undefined);
    if (samples.length) yield { gpsS, samples };
  }
}

interface StationRecord {
  epochs: SimulatedEpoch[];
  slips: Slip[];
}

/** All of one station's data, in memory. */
export function simulateStation(scenario: Scenario, station: SimulatedStation): StationRecord {
  const epochs = [...observe(scenario, station)];
  // A slip just before the first epoch leaves no trace in the data.
  return { epochs, slips: epochs.slice(1).flatMap(({ samples }) => samples.flatMap(({ slip }) => slip ?? [])) };
}
