import { type Ecef, SLOT_S, type Span } from '@ionogrid/gnss';
import type { Identity, Sighting } from '@ionogrid/ionosphere';
import { Injectable } from '@nestjs/common';
import { type RawBuilder, sql } from 'kysely';
import { Database, type Session } from '../../database';
import { IS_IN_USE } from '../../in-use';
import { CUBE, isOfDay, notingSightings } from './sightings-of-day';
import { json, secondsOf, within } from '../../sql-values';
import type { StationSlot } from '../../station-slots';
import { spanOfDay } from '../../stored-days';

/** With the identity that its blocks are filed under now. */
export interface FiledSighting extends Sighting, Pick<Identity, 'station' | 'clashes'> {
  cube: string;
  /** The starts of some of its days. */
  someDaysS: number[];
}

export interface ConfiguredStation {
  given: string;
  positionM: Ecef | null;
  movesUtcS: number[];
}

export interface Clash {
  station: string;
  /** Those that are set aside, and one that is kept if there is any. */
  sources: { location: string; placeM: Ecef; isKept: boolean; hours: number; firstGpsS: number; lastGpsS: number }[];
}

const LISTED_SOURCES = 50;
const LISTED_DAYS = 16;

/** The slots of each era, between the declared moves. A slot belongs to the era of its middle. */
function erasOf(movesUtcS: number[]): RawBuilder<unknown> {
  const startsS = [-Infinity, ...movesUtcS.toSorted((a, b) => a - b).map((moveS) => moveS - SLOT_S / 2)];
  return sql`(SELECT from_s, to_s, number::int - 1 AS era
    FROM unnest(${startsS}::float8[], ${[...startsS.slice(1), Infinity]}::float8[]) WITH ORDINALITY AS own(from_s, to_s, number)) AS eras`;
}

/** As bits, the hours of a row of `sightings` from a time on. */
function hoursFrom(timeS: RawBuilder<unknown>): RawBuilder<unknown> {
  return sql`(~B'0'::bit(24) >> greatest(0, least(24, ceil((${timeS} - ${secondsOf('day')}) / ${SLOT_S})))::int)`;
}

/** Where, and under what long names, the data of one short name was observed; and the ids that follow from that. */
@Injectable()
export class Sightings {
  constructor(private readonly db: Database) {}

  configured(session: Session, shortName: string): Promise<ConfiguredStation[]> {
    return session.query`
      SELECT given, position_m AS "positionM", moves_s AS "movesUtcS" FROM configured_stations
      WHERE left(given, 4) = ${shortName} ORDER BY given DESC`;
  }

  /** Brings a day up to date with its observations. Until the transaction ends, no other does so for that short name. */
  async note(session: Session, shortName: string, dayS: number): Promise<void> {
    await session.query`SELECT pg_advisory_xact_lock(hashtext('ionogrid sightings'), hashtext(${shortName}))`;
    for (const statement of notingSightings(dayS, shortName)) await session.query`${statement}`;
  }

  /** Gives the spans whose sightings release 0.2.0 may have left out of date, and forgets them. */
  takeStale(session: Session): Promise<({ shortName: string } & Span)[]> {
    return session.query`
      WITH taken AS (DELETE FROM stale_sightings RETURNING *)
      SELECT short_name AS "shortName", min(from_s) AS "fromS", max(to_s) AS "toS" FROM taken GROUP BY 1`;
  }

  of(session: Session, shortName: string, movesUtcS: number[]): Promise<FiledSighting[]> {
    return session.query`
      SELECT station, clashes, long_name AS "longName", era, cube, min(place_m) AS "placeM", sum(bit_count(own))::int AS hours,
        min(${secondsOf('day')} + ${SLOT_S} * (position(B'1' IN own) - 1)) AS "firstGpsS",
        (array_agg(${secondsOf('day')}))[:${LISTED_DAYS}] AS "someDaysS"
      FROM sightings, ${erasOf(movesUtcS)},
        LATERAL (SELECT hours & ${hoursFrom(sql`from_s`)} & ~${hoursFrom(sql`to_s`)} AS own) AS in_era
      WHERE short_name = ${shortName} AND bit_count(own) > 0 GROUP BY 1, 2, 3, 4, 5 ORDER BY "longName", "placeM"`;
  }

  /** Files a day of a sighting's blocks under another identity, and gives the slots that lose or gain them. */
  async refile(
    session: Session,
    dayS: number,
    from: FiledSighting,
    to: Identity,
    movesUtcS: number[],
  ): Promise<StationSlot[]> {
    const isMoving = sql`${isOfDay(dayS)} AND station = ${from.station} AND clashes = ${from.clashes}
      AND long_name IS NOT DISTINCT FROM ${from.longName} AND ${CUBE} = ${from.cube}
      AND EXISTS (SELECT FROM ${erasOf(movesUtcS)} WHERE era = ${from.era} AND ${secondsOf('slot')} >= from_s AND ${secondsOf('slot')} < to_s)`;
    // A stream that saved a block just as it was refiled has left it twice.
    if (to.station !== from.station) {
      await session.query`DELETE FROM observations WHERE ${isOfDay(dayS)} AND station = ${to.station}
        AND (slot, source, piece) IN (SELECT slot, source, piece FROM observations WHERE ${isMoving})`;
    }
    const slots = await session.query<{ slotGpsS: number }>`
      UPDATE observations SET station = ${to.station}, clashes = ${to.clashes} WHERE ${isMoving}
      RETURNING ${secondsOf('slot')} AS "slotGpsS"`;
    return slots.flatMap(({ slotGpsS }) => [from, to].map(({ station }) => ({ station, slotGpsS })));
  }

  /** Makes these the only stations with data under their short name. */
  async saveStations(session: Session, shortName: string, identities: Identity[]): Promise<void> {
    const ids = identities.map(({ station }) => station);
    await session.query`DELETE FROM stations WHERE left(id, 4) = ${shortName} AND id <> ALL(${ids})`;
    await session.query`
      INSERT INTO stations AS old (id, long_name)
      SELECT DISTINCT station, "longName" FROM jsonb_to_recordset(${json(identities)}) AS new(station text, "longName" text)
      ON CONFLICT (id) DO UPDATE SET long_name = excluded.long_name WHERE old.long_name IS DISTINCT FROM excluded.long_name`;
  }

  /** For a short name whose data has all gone to other ids. Configured stations stay. */
  async dropStations(session: Session, shortName: string): Promise<void> {
    await session.query`
      DELETE FROM stations WHERE left(id, 4) = ${shortName} AND name IS NULL AND configured_position_m IS NULL`;
  }

  /** Forgets how the stations were last seen, which may have been in data that is no longer theirs. */
  async forgetLatest(session: Session, shortName: string): Promise<void> {
    await session.query`
      UPDATE stations SET (last_observation, receiver, latitude_deg, longitude_deg, height_m, position_from) = (NULL, NULL, NULL, NULL, NULL, NULL)
      WHERE left(id, 4) = ${shortName}`;
  }

  /** Each station's newest usable slot, if `stations` shows an earlier one as its last. */
  unnotedLatest(session: Session, shortName: string): Promise<StationSlot[]> {
    return session.query`
      SELECT station, ${secondsOf('newest')} AS "slotGpsS"
      FROM (SELECT station, max(last_usable) AS newest FROM sightings WHERE short_name = ${shortName} GROUP BY 1) AS own
      JOIN stations ON id = station WHERE newest > coalesce(last_observation + interval '1 minute', '-infinity')`;
  }

  async clashes(): Promise<Clash[]> {
    const stations = await this.db.query<{ station: string; daysS: (number | null)[] }>`
      SELECT station, (array_agg(${secondsOf('day')} ORDER BY day DESC))[:${LISTED_DAYS}] || (
        SELECT max(${secondsOf('day')}) FROM sightings AS kept
        WHERE short_name = left(own.station, 4) AND station = own.station AND NOT clashes AND place_m IS NOT NULL) AS "daysS"
      FROM sightings AS own WHERE clashes AND place_m IS NOT NULL GROUP BY station ORDER BY station`;
    const clashes: Clash[] = [];
    for (const { station, daysS } of stations) {
      const days = daysS.filter((dayS) => dayS !== null).map(spanOfDay);
      const placed = sql`observations WHERE ${within('slot', days)} AND station = ${station} AND place_m IS NOT NULL AND ${IS_IN_USE}`;
      const sources = await this.db.query<Clash['sources'][number]>`
        SELECT location, place_m AS "placeM", NOT clashes AS "isKept", hours, "firstGpsS", "lastGpsS" FROM (
          (SELECT DISTINCT ON (source) source, place_m, clashes FROM ${placed} AND clashes ORDER BY source DESC, slot DESC LIMIT ${LISTED_SOURCES})
          UNION ALL (SELECT source, place_m, clashes FROM ${placed} AND NOT clashes ORDER BY slot DESC LIMIT 1)
        ) AS blocks JOIN (
          SELECT source, clashes, count(DISTINCT slot)::int AS hours, min(${secondsOf('slot')}) AS "firstGpsS", max(${secondsOf('slot')}) AS "lastGpsS"
          FROM ${placed} GROUP BY 1, 2
        ) AS spans USING (source, clashes) JOIN sources ON id = source ORDER BY location`;
      if (sources.some(({ isKept }) => !isKept)) clashes.push({ station, sources });
    }
    return clashes;
  }
}
