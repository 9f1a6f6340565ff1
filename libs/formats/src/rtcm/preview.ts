import { calendarToSeconds, DAY_S, gpsToUtc, utcToGps, WEEK_S, type Satellite } from '@ionogrid/gnss';
import { Damage } from '../errors';
import { BitReader } from './bits';
import { glonassEphemerisOf, keplerEphemerisOf } from './ephemerides';
import { GLONASS_FIELDS, GLONASS_TYPE, KEPLER_LAYOUTS, readFields } from './ephemeris-layouts';

export const SYSTEM_TIME_TYPE = 1013;
export const MODIFIED_JULIAN_EPOCH_UTC_S = calendarToSeconds(1858, 11, 17);

/** A receiver may repeat stale orbits, so the middle of several is taken. */
const ENOUGH_ORBITS = 15;
const SHORT_ERA_WEEKS = 1024;
/** RTCM 3 is younger, so an earlier date is that of a receiver which does not know the time yet. */
const EARLIEST_UTC_S = calendarToSeconds(2000, 1, 1);

/** What a recording's first messages tell that is needed to decode them: its date, and GLONASS's channels. */
export class Preview {
  /** From message 1020, which may come long after a satellite's first observations. */
  readonly glonassChannels = new Map<Satellite, number>();
  private statedUtcS?: number;
  private readonly fullWeeksUtcS: number[] = [];
  private readonly shortWeeksUtcS: number[] = [];

  /** GPS's and QZSS's weeks repeat every 19.6 years. With nothing else, the latest era that has passed is taken. */
  get isEraAssumed(): boolean {
    return this.statedUtcS === undefined && !this.fullWeeksUtcS.length;
  }

  get utcS(): number | undefined {
    const times = (this.isEraAssumed ? this.shortWeeksUtcS : this.fullWeeksUtcS).toSorted((a, b) => a - b);
    return this.statedUtcS ?? times.at(times.length >> 1);
  }

  take(message: Buffer): void {
    try {
      this.read(new BitReader(message));
    } catch (error) {
      // The decoder will report it.
      if (!(error instanceof Damage)) throw error;
    }
  }

  private read(bits: BitReader): void {
    const type = bits.unsigned(12);
    const layout = KEPLER_LAYOUTS[type];
    if (type === SYSTEM_TIME_TYPE) {
      bits.skip(12);
      const utcS = MODIFIED_JULIAN_EPOCH_UTC_S + bits.unsigned(16) * DAY_S + bits.unsigned(17);
      if (utcS >= EARLIEST_UTC_S) this.statedUtcS ??= utcS;
    } else if (type === GLONASS_TYPE) {
      const orbit = glonassEphemerisOf(readFields(bits, GLONASS_FIELDS), EARLIEST_UTC_S);
      if (orbit) this.glonassChannels.set(orbit.satellite, orbit.channel);
    } else if (layout) {
      const eraMiddleGpsS = utcToGps(Date.now() / 1000) - (SHORT_ERA_WEEKS / 2 - 1) * WEEK_S;
      const orbit = keplerEphemerisOf(layout, readFields(bits, layout.fields), eraMiddleGpsS);
      const times = layout.weeks > SHORT_ERA_WEEKS ? this.fullWeeksUtcS : this.shortWeeksUtcS;
      if (orbit && times.length < ENOUGH_ORBITS) times.push(gpsToUtc(orbit.gpsS));
    }
  }
}
