import {
  carriersHz,
  DAY_S,
  gpsToUtc,
  HOUR_S,
  LIGHT_SPEED_M_S,
  secondsOfWeek,
  SYSTEMS,
  systemOf,
  type Satellite,
  type SignalPair,
  type System,
} from '@ionogrid/gnss';
import { gpsMinusSystemS } from '../text/dates';
import type { DualFrequencySample, ObservationEpoch } from '../writers/observation-writer';
import { BitWriter } from './bits';
import { frameOf } from './framer';
import { FINE_LOCK_TIMES } from './lock-time';
import { FINE, MOST_CELLS, MSM_BASE_TYPES, MSM_PHASE_SPAN_M, MSM_SIGNALS, ROUGH_STEP_MS } from './msm';
import { LIGHT_MS_M } from './observation-message';
import { GLONASS_MINUS_UTC_S } from './stream-clock';

const SATELLITES_PER_MESSAGE = MOST_CELLS / 2;
const CARRIER_TO_NOISE_DB_HZ = 45;

interface MsmStation {
  stationNumber: number;
  signals: Record<System, SignalPair>;
  glonassChannels: ReadonlyMap<Satellite, number>;
}

interface Lock {
  sinceGpsS: number;
  /** Whole cycles, in metres, that are taken off each phase to bring it near its code. */
  offsetsM: number[];
}

/** A satellite's fields. The lists have an entry for each band. */
interface Ranges {
  prn: number;
  channelField: number;
  roughMs: number;
  codesMs: number[];
  phasesMs: number[];
  lockIndicator: number;
}

/** The 30 bits of an epoch. GLONASS has its day of the week in the first three. */
function timeField(system: System, gpsS: number): number {
  if (system !== 'R') return secondsOfWeek(gpsS - gpsMinusSystemS(system)) * 1000;
  const weekS = secondsOfWeek(gpsToUtc(gpsS) + GLONASS_MINUS_UTC_S);
  return Math.floor(weekS / DAY_S) * 2 ** 27 + (weekS % DAY_S) * 1000;
}

/** Writes one station's epochs, in time order, as MSM7. */
export class MsmWriter {
  private readonly locks = new Map<Satellite, Lock>();

  constructor(private readonly station: MsmStation) {}

  framesOf({ gpsS, samples }: ObservationEpoch): Buffer {
    const groups: [System, Ranges[]][] = [];
    for (const system of SYSTEMS) {
      const own = samples.filter(({ satellite }) => systemOf(satellite) === system);
      const ranges = own.map((sample) => this.rangesOf(sample, gpsS)).sort((a, b) => a.prn - b.prn);
      while (ranges.length) groups.push([system, ranges.splice(0, SATELLITES_PER_MESSAGE)]);
    }
    return Buffer.concat(
      groups.map(([system, ranges], index) => frameOf(this.message(system, gpsS, ranges, index === groups.length - 1))),
    );
  }

  private rangesOf(sample: DualFrequencySample, gpsS: number): Ranges {
    const { satellite, code1M, code2M, lockLost } = sample;
    const [system, channel] = [systemOf(satellite), this.station.glonassChannels.get(satellite)];
    const wavelengthsM = carriersHz(system, this.station.signals[system], channel).map((hz) => LIGHT_SPEED_M_S / hz);
    const roughMs = Math.round(code1M / LIGHT_MS_M / ROUGH_STEP_MS) * ROUGH_STEP_MS;
    const finesM = [sample.phase1Cycles, sample.phase2Cycles].map(
      (cycles, band) => cycles * wavelengthsM[band] - roughMs * LIGHT_MS_M,
    );
    let lock = this.locks.get(satellite);
    if (!lock || lock.offsetsM.some((offsetM, band) => Math.abs(finesM[band] - offsetM) >= MSM_PHASE_SPAN_M / 2 - 1)) {
      const offsetsM = finesM.map((fineM, band) => Math.round(fineM / wavelengthsM[band]) * wavelengthsM[band]);
      // A satellite that is first met in lock has been tracked for some time.
      lock = { sinceGpsS: lock ? gpsS : gpsS - HOUR_S, offsetsM };
      this.locks.set(satellite, lock);
    }
    if (lockLost) lock.sinceGpsS = gpsS;
    const { sinceGpsS, offsetsM } = lock;
    return {
      prn: Number(satellite.slice(1)),
      channelField: channel === undefined ? 0 : channel + 7,
      roughMs,
      codesMs: [code1M, code2M].map((codeM) => codeM / LIGHT_MS_M - roughMs),
      phasesMs: finesM.map((fineM, band) => (fineM - offsetsM[band]) / LIGHT_MS_M),
      lockIndicator: FINE_LOCK_TIMES.findLastIndex(({ leastS }) => leastS <= gpsS - sinceGpsS),
    };
  }

  private message(system: System, gpsS: number, satellites: Ranges[], isLast: boolean): Buffer {
    const { stationNumber, signals } = this.station;
    // The higher frequency has the lower id in every pair but BeiDou's B1C and B2a, so the bands are sorted by id.
    const ids = signals[system]
      .split('-')
      .map((code) => [...MSM_SIGNALS[system]].find(([, signal]) => signal === code.slice(1))?.[0] ?? 0);
    const bands = ids[0] < ids[1] ? [0, 1] : [1, 0];
    const bits = new BitWriter().put(12, MSM_BASE_TYPES[system] + 7).put(12, stationNumber);
    bits.put(30, timeField(system, gpsS)).put(1, Number(!isLast)).put(18, 0);
    const prns = satellites.map(({ prn }) => prn);
    bits.mask(64, prns).mask(32, ids);
    const eachSatellite = (width: number, value: (ranges: Ranges) => number): void => {
      for (const ranges of satellites) bits.put(width, value(ranges));
    };
    const eachCell = (width: number, value: (ranges: Ranges, band: number) => number): void => {
      for (const ranges of satellites) for (const band of bands) bits.put(width, value(ranges, band));
    };
    eachCell(1, () => 1);
    eachSatellite(8, ({ roughMs }) => Math.floor(roughMs));
    eachSatellite(4, ({ channelField }) => channelField);
    eachSatellite(10, ({ roughMs }) => (roughMs % 1) / ROUGH_STEP_MS);
    // Range rates are marked as missing, here and in the last field.
    eachSatellite(14, () => -(2 ** 13));
    eachCell(FINE.codeBits, ({ codesMs }, band) => codesMs[band] / FINE.codeMs);
    eachCell(FINE.phaseBits, ({ phasesMs }, band) => phasesMs[band] / FINE.phaseMs);
    eachCell(FINE.lockBits, ({ lockIndicator }) => lockIndicator);
    eachCell(1, () => 0);
    eachCell(10, () => CARRIER_TO_NOISE_DB_HZ * 16);
    eachCell(15, () => -(2 ** 14));
    return bits.message();
  }
}
