import { UserError } from '@ionogrid/common';
import type { StationConfig } from '@ionogrid/config';
import { type Ecef, ecefToGeodetic, gpsToUtc, SLOT_S } from '@ionogrid/gnss';
import type { StationPosition } from '@ionogrid/ionosphere';
import { Injectable } from '@nestjs/common';
import { type RawBuilder, sql } from 'kysely';
import { Database, type Session } from '../../database';
import { json } from '../../sql-values';
import type { StationSlot } from '../../station-slots';

export interface LatestSample {
  station: string;
  position?: StationPosition;
  gpsS: number;
  receiver: string;
}

/** A condition on the column `station`, for a name as a user gives it, or none. */
export function isStation(name?: string): RawBuilder<unknown> {
  return name === undefined ? sql`true` : sql`station IN (SELECT unnest(stations_named(${[name]})))`;
}

/** As `configured_stations` holds them. */
function asRows(stations: StationConfig[]): RawBuilder<unknown> {
  return sql`SELECT DISTINCT ON (id) id COLLATE "C", name, "positionM", coalesce("movesUtcS", '{}')
    FROM jsonb_to_recordset(${json(stations)}) AS new(id text, name text, "positionM" float8[], "movesUtcS" float8[])`;
}

function differingFrom(rows: RawBuilder<unknown>): RawBuilder<unknown> {
  return sql`((TABLE configured_stations EXCEPT (${rows})) UNION ((${rows}) EXCEPT TABLE configured_stations)) AS differing`;
}

/** What the configuration says of stations, so that every process works from the same, and how each was last seen. */
@Injectable()
export class Stations {
  constructor(private readonly db: Database) {}

  /** Replaces the earlier configuration. Gives the stations whose position changed, and the short names that have data and other settings. */
  async configure(session: Session, stations: StationConfig[]): Promise<{ moved: string[]; changed: string[] }> {
    await session.query`LOCK configured_stations IN SHARE ROW EXCLUSIVE MODE`;
    const wanted = asRows(stations);
    const changed = await session.query<{ name: string }>`
      SELECT DISTINCT left(given, 4) AS name FROM ${differingFrom(wanted)}
      WHERE EXISTS (SELECT FROM sightings WHERE short_name = left(given, 4))`;
    await session.query`DELETE FROM configured_stations`;
    await session.query`INSERT INTO configured_stations ${wanted}`;
    return { moved: await this.applySettings(session), changed: changed.map((row) => row.name) };
  }

  /** Puts the configured names and positions under the ids that start so, and gives those whose position changed. */
  async applySettings(session: Session, start = ''): Promise<string[]> {
    const moved = await session.query<{ id: string }>`
      WITH wanted AS (
        SELECT id, new.name, new.position_m, old.configured_position_m IS DISTINCT FROM new.position_m AS moved
        FROM (SELECT DISTINCT ON (1) station_id(given) COLLATE "C" AS id, name, position_m FROM configured_stations
          WHERE starts_with(given, ${start}) ORDER BY 1, given DESC) AS new
        FULL JOIN (SELECT id, configured_position_m FROM stations
          WHERE starts_with(id, ${start}) AND (name IS NOT NULL OR configured_position_m IS NOT NULL)) AS old USING (id)
      ), saved AS (
        INSERT INTO stations (id, name, configured_position_m) SELECT id, name, position_m FROM wanted ORDER BY id
        ON CONFLICT (id) DO UPDATE SET (name, configured_position_m) = (excluded.name, excluded.configured_position_m)
      )
      SELECT id FROM wanted WHERE moved`;
    return moved.map((row) => row.id);
  }

  /** The ids that users' names stand for. */
  async idsOf(names: string[]): Promise<string[]> {
    const [{ ids }] = await this.db.query<{ ids: string[] }>`SELECT stations_named(${names}) AS ids`;
    return ids;
  }

  async idOf(name: string): Promise<string> {
    const ids = await this.idsOf([name]);
    if (ids.length === 1 || ids.includes(name)) return ids[0];
    throw new UserError(`${name} stands for several stations. Name one of ${ids.join(', ')}.`);
  }

  /** Notes the stations' latest samples, unless later ones are known. */
  async saw(session: Session, samples: LatestSample[]): Promise<void> {
    if (!samples.length) return;
    const rows = samples.map(({ gpsS, position, ...rest }) => ({
      ...rest,
      ...(position && { ...ecefToGeodetic(position.positionM), source: position.source }),
      utcS: gpsToUtc(gpsS),
    }));
    await session.query`
      INSERT INTO stations AS old (id, last_observation, receiver, latitude_deg, longitude_deg, height_m, position_from)
      SELECT DISTINCT ON (station) station, to_timestamp("utcS"), receiver, "latDeg", "lonDeg", "heightM", source
      FROM jsonb_to_recordset(${json(rows)})
        AS (station text, "utcS" float8, receiver text, "latDeg" float8, "lonDeg" float8, "heightM" float8, source text)
      ORDER BY station, "utcS" DESC
      ON CONFLICT (id) DO UPDATE SET last_observation = excluded.last_observation, receiver = excluded.receiver,
        latitude_deg = coalesce(excluded.latitude_deg, old.latitude_deg),
        longitude_deg = coalesce(excluded.longitude_deg, old.longitude_deg),
        height_m = coalesce(excluded.height_m, old.height_m),
        position_from = coalesce(excluded.position_from, old.position_from)
      WHERE old.last_observation IS NULL OR old.last_observation <= excluded.last_observation`;
  }

  /** For each slot, its station's configured position. That holds from the station's last declared move on. */
  async configuredPositionsM(slots: StationSlot[]): Promise<(Ecef | undefined)[]> {
    const rows = await this.db.query<{ id: string; positionM: Ecef; movedS: number | null }>`
      SELECT id, configured_position_m AS "positionM",
        (SELECT max(move_s) FROM configured_stations, unnest(moves_s) AS move_s WHERE left(given, 4) = left(id, 4)) AS "movedS"
      FROM stations WHERE id = ANY(${slots.map(({ station }) => station)}) AND configured_position_m IS NOT NULL`;
    return slots.map(
      ({ station, slotGpsS }) =>
        rows.find(({ id, movedS }) => id === station && slotGpsS + SLOT_S / 2 >= (movedS ?? -Infinity))?.positionM,
    );
  }
}
