import type { StationConfig } from '@ionogrid/config';
import type { Ecef } from '@ionogrid/gnss';
import { Injectable } from '@nestjs/common';
import { Database, json, secondsOf } from '../database';
import type { StationSlot } from './observations';

/** What the configuration says of stations. It is stored, so that every process works from the same. */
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

  async configuredPositionM(station: string): Promise<Ecef | undefined> {
    const row = await this.db.first<{ positionM: Ecef | null }>`
      SELECT configured_position_m AS "positionM" FROM stations WHERE id = ${station}`;
    return row?.positionM ?? undefined;
  }

  slotsOf(stations: string[]): Promise<StationSlot[]> {
    return this.db.query`SELECT station, ${secondsOf('slot')} AS "slotGpsS" FROM arcs WHERE station = ANY(${stations})`;
  }
}
