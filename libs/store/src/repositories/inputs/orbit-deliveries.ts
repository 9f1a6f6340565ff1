import { DAY_S, type Ephemeris, floorTo, isoTime, type Span } from '@ionogrid/gnss';
import { Injectable } from '@nestjs/common';
import { extent, groups } from 'd3-array';
import { type RawBuilder, sql } from 'kysely';
import { Database, Session } from '../../database';
import { json, time, within } from '../../sql-values';
import { daysOfSource } from '../../stored-days';

/** Which source gave which orbit records, so that one source's can be taken back. */
@Injectable()
export class OrbitDeliveries {
  constructor(private readonly db: Database) {}

  /** On the days that start at `daysS`, or on all. */
  async of(session: Session, source: number, daysS?: number[]): Promise<Ephemeris[]> {
    const rows = await session.query<{ records: Ephemeris[] }>`
      SELECT records FROM orbit_deliveries WHERE ${await areOrbitsOf(session, source, daysS)}`;
    return rows.flatMap((row) => row.records);
  }

  async add(session: Session, source: number, ephemerides: Ephemeris[]): Promise<void> {
    for (const [dayS, records] of groups(ephemerides, ({ gpsS }) => floorTo(gpsS, DAY_S))) {
      const [firstS, lastS] = extent(records, ({ gpsS }) => gpsS);
      await session.ensurePartition('orbit_deliveries', dayS);
      await session.query`INSERT INTO orbit_deliveries VALUES (${time(dayS)}, ${source}, ${firstS}, ${lastS}, ${json(records)})`;
    }
  }

  async remove(session: Session, source: number, daysS?: number[]): Promise<void> {
    await session.query`DELETE FROM orbit_deliveries WHERE ${await areOrbitsOf(session, source, daysS)}`;
  }

  /** What the sources in use give for the satellites and times of these records. */
  rivalsOf(session: Session, ephemerides: Ephemeris[]): Promise<{ source: number; record: Ephemeris }[]> {
    return session.query`
      SELECT source, record FROM orbit_deliveries, jsonb_array_elements(records) AS record
      WHERE ${isOn(daysOfOrbits(ephemerides))} AND is_in_use(source) AND (record->'gpsS', record->'satellite', record->'kind') IN (
        SELECT own->'gpsS', own->'satellite', own->'kind' FROM jsonb_array_elements(${json(ephemerides)}) AS own)`;
  }

  /** Release 0.1.0 did not note where a record came from. So such a file is taken to have given all of its span's that no other claims. */
  async adopt(session: Session, source: number, { fromS, toS }: Span): Promise<void> {
    const rows = await session.query<{ record: Ephemeris }>`
      SELECT record FROM ephemerides WHERE ${within('gps_time', [{ fromS, toS }])}
      EXCEPT SELECT jsonb_array_elements(records) FROM orbit_deliveries WHERE ${within('day', [{ fromS: floorTo(fromS, DAY_S), toS }])}`;
    await this.add(
      session,
      source,
      rows.map((row) => row.record),
    );
  }
}

export function daysOfOrbits(ephemerides: Ephemeris[]): number[] {
  return [...new Set(ephemerides.map(({ gpsS }) => floorTo(gpsS, DAY_S)))];
}

function isOn(daysS: number[]): RawBuilder<unknown> {
  return sql`day = ANY(${daysS.map(isoTime)}::timestamptz[])`;
}

export async function areOrbitsOf(session: Session, source: number, daysS?: number[]): Promise<RawBuilder<unknown>> {
  daysS ??= (await daysOfSource(session, source, 'orbits')).map(({ fromS }) => fromS);
  return sql`source = ${source} AND ${isOn(daysS)}`;
}
