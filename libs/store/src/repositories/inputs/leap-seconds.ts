import {
  calendarOf,
  calendarToSeconds,
  gpsToUtc,
  isCredibleLeapCount,
  LEAP_SECONDS_UTC_S,
  setAddedLeapSeconds,
} from '@ionogrid/gnss';
import { Injectable } from '@nestjs/common';
import { sql } from 'kysely';
import { isDeepStrictEqual } from 'node:util';
import { Database, Session } from '../../database';

export interface AddedLeapSeconds {
  /** `configuration`, or the file or stream that last told of one. */
  origin: string;
  startsUtcS: number[];
}

const CONFIGURATION = 'configuration';

/** Leap seconds come at the end of June or December. So one that data shows is put at the last of those before it. */
function lastChanceBefore(utcS: number): number {
  const { year, month } = calendarOf(utcS);
  return calendarToSeconds(year, month < 7 ? 1 : 7, 1);
}

/** The leap seconds that the built-in table lacks. The configuration's list, if there is one, overrules the data. */
@Injectable()
export class LeapSeconds {
  private isConfigured = false;

  constructor(private readonly db: Database) {}

  async stored(session: Session = this.db): Promise<AddedLeapSeconds | undefined> {
    return session.first`SELECT origin, starts_s AS "startsUtcS" FROM leap_seconds`;
  }

  /** Puts them into force in this process. */
  async load(): Promise<void> {
    const stored = await this.stored();
    this.isConfigured = stored?.origin === CONFIGURATION;
    setAddedLeapSeconds(stored?.startsUtcS ?? []);
  }

  /** Without a list, the data decides again. Call `load` after the transaction. */
  async configure(session: Session, startsUtcS?: number[]): Promise<void> {
    const stored = await this.hold(session);
    const wanted = startsUtcS && { origin: CONFIGURATION, startsUtcS };
    if (wanted ? !isDeepStrictEqual(stored, wanted) : stored?.origin === CONFIGURATION)
      await this.save(session, wanted);
  }

  /** Whether a source's value of GPS − UTC at a time is higher than this process knows. */
  isNews(count: number | undefined, gpsS: number): count is number {
    return !this.isConfigured && isCredibleLeapCount(count, gpsS) && count > gpsS - gpsToUtc(gpsS);
  }

  async learn(session: Session, count: number | undefined, gpsS: number, origin: string): Promise<void> {
    if (!this.isNews(count, gpsS)) return;
    const stored = await this.hold(session);
    if (stored?.origin === CONFIGURATION) return;
    const startsUtcS = [...(stored?.startsUtcS ?? [])];
    for (let added = 0; added < count - LEAP_SECONDS_UTC_S.length; added++)
      startsUtcS[added] = Math.min(startsUtcS[added] ?? Infinity, lastChanceBefore(gpsS - count));
    if (!isDeepStrictEqual(startsUtcS, stored?.startsUtcS)) await this.save(session, { origin, startsUtcS });
    setAddedLeapSeconds(startsUtcS);
  }

  private async hold(session: Session): Promise<AddedLeapSeconds | undefined> {
    await session.query`LOCK leap_seconds IN SHARE ROW EXCLUSIVE MODE`;
    return this.stored(session);
  }

  /** SQL's utc_of is written anew with the whole list in it, since a lookup for each sample would cost far more. */
  private async save(session: Session, added?: AddedLeapSeconds): Promise<void> {
    await session.query`DELETE FROM leap_seconds`;
    if (added) await session.query`INSERT INTO leap_seconds VALUES (${added.origin}, ${added.startsUtcS})`;
    const startsGpsS = [...LEAP_SECONDS_UTC_S, ...(added?.startsUtcS ?? [])].map((utcS, before) =>
      sql.lit(utcS + before + 1),
    );
    await session.query`
      CREATE OR REPLACE FUNCTION ionogrid_internal.utc_of(gps_s float8) RETURNS timestamptz LANGUAGE sql IMMUTABLE
        RETURN to_timestamp(gps_s - width_bucket(gps_s, ARRAY[${sql.join(startsGpsS)}]::float8[]))`;
  }
}
