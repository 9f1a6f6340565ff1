import { type Ephemeris, type Satellite, type SkyPath, type Span } from '@ionogrid/gnss';
import { Injectable } from '@nestjs/common';
import { type RawBuilder, sql } from 'kysely';
import { Database, type Session } from '../../database';
import { bytesOf, json, ownBuffer, time, within } from '../../sql-values';
import { spanOfDay } from '../../stored-days';
import { daysOfOrbits } from './orbit-deliveries';

type PathHead = Omit<SkyPath, 'nodes'>;

function isOnDaysOf(ephemerides: Ephemeris[]): RawBuilder<unknown> {
  return within('gps_time', daysOfOrbits(ephemerides).map(spanOfDay));
}

function isSameKey(record: string): RawBuilder<unknown> {
  const own = sql.ref(record);
  return sql`(gps_time, satellite, kind) = (to_timestamp((${own}->'gpsS')::float8), ${own}->>'satellite', ${own}->>'kind')`;
}

/** Orbit records as they came, and the sky of each slot that is tabulated from them. */
@Injectable()
export class Orbits {
  constructor(private readonly db: Database) {}

  /** Gives the reference times of what changed. Of two records for one time, the same wins in any order of arrival. */
  async save(session: Session, ephemerides: Ephemeris[]): Promise<number[]> {
    for (const dayS of daysOfOrbits(ephemerides)) await session.ensurePartition('ephemerides', dayS);
    const changed = await session.query<{ gpsS: number }>`
      INSERT INTO ephemerides AS old (gps_time, satellite, kind, record)
      SELECT DISTINCT ON (1, 2, 3) to_timestamp((record->'gpsS')::float8), record->>'satellite', record->>'kind', record
      FROM jsonb_array_elements(${json(ephemerides)}) AS record ORDER BY 1, 2, 3, record DESC
      ON CONFLICT (gps_time, satellite, kind) DO UPDATE SET record = excluded.record WHERE excluded.record > old.record
      RETURNING date_part('epoch', gps_time) AS "gpsS"`;
    return [...new Set(changed.map((row) => row.gpsS))];
  }

  /** Takes these records away where they are the winners, and gives those. Removals take turns, as each is followed by a refill. */
  async remove(session: Session, ephemerides: Ephemeris[]): Promise<Ephemeris[]> {
    await session.query`SELECT pg_advisory_xact_lock(hashtext('ionogrid orbits'))`;
    const rows = await session.query<{ record: Ephemeris }>`
      DELETE FROM ephemerides USING jsonb_array_elements(${json(ephemerides)}) AS gone
      WHERE ${isOnDaysOf(ephemerides)} AND ${isSameKey('gone')} AND record = gone RETURNING record`;
    return rows.map((row) => row.record);
  }

  /** The stored records for the same satellites and times that differ from these, each beside the given one. */
  differingFrom(session: Session, ephemerides: Ephemeris[]): Promise<{ stored: Ephemeris; given: Ephemeris }[]> {
    return session.query`
      SELECT record AS stored, given FROM ephemerides, jsonb_array_elements(${json(ephemerides)}) AS given
      WHERE ${isOnDaysOf(ephemerides)}
        AND ${isSameKey('given')} AND record <> given`;
  }

  async within({ fromS, toS }: Span): Promise<Ephemeris[]> {
    const rows = await this.db.query<{ record: Ephemeris }>`
      SELECT record FROM ephemerides WHERE gps_time BETWEEN ${time(fromS)} AND ${time(toS)} ORDER BY gps_time, satellite`;
    return rows.map((row) => row.record);
  }

  /** Says whether anything changed. */
  async saveSky(session: Session, slotGpsS: number, sky: SkyPath[]): Promise<boolean> {
    await session.ensurePartition('skies', slotGpsS);
    const heads = sky.map((path) => ({ ...path, nodes: undefined }));
    const changed = await session.query`
      INSERT INTO skies AS old (slot, satellites, nodes)
      VALUES (${time(slotGpsS)}, ${json(heads)}, ${Buffer.concat(sky.map((path) => bytesOf(path.nodes)))})
      ON CONFLICT (slot) DO UPDATE SET (satellites, nodes) = (excluded.satellites, excluded.nodes)
      WHERE (old.satellites, old.nodes) IS DISTINCT FROM (excluded.satellites, excluded.nodes)
      RETURNING 1`;
    return changed.length > 0;
  }

  /** GLONASS's frequency numbers, as the orbit records give them. */
  async channels(slotGpsS: number): Promise<Record<Satellite, number | undefined>> {
    const row = await this.db.first<{
      satellites: PathHead[];
    }>`SELECT satellites FROM skies WHERE slot = ${time(slotGpsS)}`;
    return Object.fromEntries(row?.satellites.map(({ satellite, channel }) => [satellite, channel]) ?? []);
  }

  async sky(slotGpsS: number, session: Session = this.db): Promise<SkyPath[]> {
    const row = await session.first<{ satellites: PathHead[]; nodes: Buffer }>`
      SELECT satellites, nodes FROM skies WHERE slot = ${time(slotGpsS)}`;
    if (!row) return [];
    const nodes = new Float32Array(ownBuffer(row.nodes));
    const length = nodes.length / row.satellites.length;
    return row.satellites.map((head, index) => ({
      ...head,
      nodes: nodes.subarray(index * length, (index + 1) * length),
    }));
  }
}
