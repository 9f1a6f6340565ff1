import type { StationConfig } from '@ionogrid/config';
import { type Ecef, ecefToGeodetic, gpsToUtc } from '@ionogrid/gnss';
import type { StationPosition } from '@ionogrid/ionosphere';
import { Injectable } from '@nestjs/common';
import { Database, json, secondsOf, type Session, time } from '../database';
import type { StationSlot } from './observations';

export interface LatestSample {
  gpsS: number;
  receiver: string;
}

/** What the configuration says of stations, so that every process works from the same, and how each was last seen. */
@Injectable()
export class Stations {
  constructor(private readonly db: Database) {}

  /** Replaces the earlier configuration, and gives the stations whose position changed. */
  async configure(stations: StationConfig[]): Promise<string[]> {
    const moved = await this.db.query<{ id: string }>`
      WITH wanted AS (
        SELECT id, new.name, new."positionM" AS position_m, old.configured_position_m IS DISTINCT FROM new."positionM" AS moved
        FROM jsonb_to_recordset(${json(stations)}) AS new(id text, name text, "positionM" float8[])
        FULL JOIN (SELECT id::text COLLATE "default", configured_position_m FROM stations
          WHERE name IS NOT NULL OR configured_position_m IS NOT NULL) AS old USING (id)
      ), saved AS (
        INSERT INTO stations (id, name, configured_position_m) SELECT id, name, position_m FROM wanted ORDER BY id
        ON CONFLICT (id) DO UPDATE SET (name, configured_position_m) = (excluded.name, excluded.configured_position_m)
      )
      SELECT id FROM wanted WHERE moved`;
    return moved.map((row) => row.id);
  }

  /** Notes a station's latest sample, unless a later one is known. */
  async saw(
    session: Session,
    station: string,
    { gpsS, receiver }: LatestSample,
    position?: StationPosition,
  ): Promise<void> {
    const site = position && ecefToGeodetic(position.positionM);
    await session.query`
      INSERT INTO stations AS old (id, last_observation, receiver, latitude_deg, longitude_deg, height_m, position_from)
      VALUES (${station}, ${time(gpsToUtc(gpsS))}, ${receiver}, ${site?.latDeg ?? null}, ${site?.lonDeg ?? null},
        ${site?.heightM ?? null}, ${position?.source ?? null})
      ON CONFLICT (id) DO UPDATE SET last_observation = excluded.last_observation, receiver = excluded.receiver,
        latitude_deg = coalesce(excluded.latitude_deg, old.latitude_deg),
        longitude_deg = coalesce(excluded.longitude_deg, old.longitude_deg),
        height_m = coalesce(excluded.height_m, old.height_m),
        position_from = coalesce(excluded.position_from, old.position_from)
      WHERE old.last_observation IS NULL OR old.last_observation <= excluded.last_observation`;
  }

  async configuredPositionM(station: string): Promise<Ecef | undefined> {
    const row = await this.db.first<{ positionM: Ecef | null }>`
      SELECT configured_position_m AS "positionM" FROM stations WHERE id = ${station}`;
    return row?.positionM ?? undefined;
  }

  slotsOf(stations: string[]): Promise<StationSlot[]> {
    return this.db.query`SELECT station, ${secondsOf('slot')} AS "slotGpsS" FROM arcs WHERE station = ANY(${stations})`;
  }
}
