import { type Ecef, ecefToGeodetic, floorTo, MINUTE_S, type Satellite, SLOT_S, type Span } from '@ionogrid/gnss';
import type { Account, Catchment, Site, StationPosition } from '@ionogrid/ionosphere';
import type { UnparsedLocatedSlot, PackedParts, PackedTail } from '@ionogrid/packing';
import { Injectable } from '@nestjs/common';
import { type RawBuilder, sql } from 'kysely';
import { Database, type Session } from '../../database';
import { bytesOf, json, secondsOf, time, within } from '../../sql-values';
import { isAmong, rowsOfEach, STATION_SLOT, type StationSlot } from '../../station-slots';
import { WHOLE_HOUR } from '../../whole-hours';

export interface LocatedArcs extends PackedParts {
  position?: StationPosition;
  withoutOrbit: Satellite[];
  account: Account;
  /** A digest of each minute's samples; zero for a minute with none. */
  digests: number[];
  /** JSON, for an hour that may go on in a tail. */
  checkpoint?: string;
}

export type LocatedArcTail = PackedTail & Pick<LocatedArcs, 'withoutOrbit' | 'account' | 'digests'>;

export interface StationCoverage {
  station: string;
  positionM: Ecef | null;
  /** Whether its position had to come from its pseudoranges. */
  positionComputed: boolean;
  slots: number;
  /** Slots with at least one pierce point. */
  locatedSlots: number;
  withoutOrbit: Satellite[];
}

function changedSpan(slotGpsS: number, before: number[] = [], after: number[] = []): Span | undefined {
  const minutes = Array.from({ length: SLOT_S / MINUTE_S }, (_, minute) => minute);
  const changed = minutes.filter((minute) => (before[minute] ?? 0) !== (after[minute] ?? 0));
  if (!changed.length) return undefined;
  return { fromS: slotGpsS + changed[0] * MINUTE_S, toS: slotGpsS + (changed[changed.length - 1] + 1) * MINUTE_S };
}

function hasSamplesIn({ fromS, toS }: Span): RawBuilder<unknown> {
  return sql`${within('slot', [{ fromS: floorTo(fromS, SLOT_S), toS }])} AND length(samples) > 0`;
}

function isNoneOf(names: string[]): RawBuilder<unknown> {
  return names.length ? sql`station NOT IN (SELECT unnest(stations_named(${names})))` : sql`true`;
}

function isCaught({ centreM, radiusM }: Catchment, excluded: string[]): RawBuilder<unknown> {
  return sql`${isNoneOf(excluded)}
    AND (SELECT sqrt(sum((a - b) ^ 2)) FROM unnest(position_m, ${centreM}::float8[]) AS axes(a, b)) <= ${radiusM}`;
}

@Injectable()
export class PiercePoints {
  constructor(private readonly db: Database) {}

  /** `located` has an entry for each slot. Gives for each the span whose samples changed, if any did. */
  async replace(
    session: Session,
    slots: StationSlot[],
    located: (LocatedArcs | undefined)[],
  ): Promise<(Span | undefined)[]> {
    const old = await session.query<StationSlot & { digests: number[] }>`
      DELETE FROM pierce_points WHERE ${isAmong(slots)} RETURNING ${STATION_SLOT}, digests`;
    const rows = slots.flatMap(({ station, slotGpsS }, at) => {
      const own = located[at];
      if (!own) return [];
      return sql`(${time(slotGpsS)}, ${station}, ${own.position?.positionM ?? null}, ${own.position?.source ?? null},
        ${own.withoutOrbit}, ${own.digests}, ${json(own.account)}, ${json(own.parts)}, ${bytesOf(own.samples)},
        ${own.checkpoint ?? null})`;
    });
    for (const [at, { slotGpsS }] of slots.entries())
      if (located[at]) await session.ensurePartition('pierce_points', slotGpsS);
    if (rows.length) {
      await session.query`
        INSERT INTO pierce_points (slot, station, position_m, position_from, without_orbit, digests, account, parts, samples, checkpoint)
        VALUES ${sql.join(rows)}`;
    }
    return rowsOfEach(slots, old).map(([before], at) =>
      changedSpan(slots[at].slotGpsS, before?.digests, located[at]?.digests),
    );
  }

  /** Replaces the tails of slots that have checkpoints. Gives for each the span whose samples changed, if any did. */
  async grow(session: Session, tails: (StationSlot & LocatedArcTail)[]): Promise<(Span | undefined)[]> {
    const rows = tails.map(
      (own) => sql`(${time(own.slotGpsS)}, ${own.station}, ${own.withoutOrbit}::text[], ${own.digests}::int[],
        ${json(own.account)}, ${own.partsJson}, ${bytesOf(own.samples)}::bytea)`,
    );
    // All parts of a statement see the rows as they were before it.
    const old = await session.query<StationSlot & { digests: number[] }>`
      WITH grown AS (
        UPDATE pierce_points SET (without_orbit, digests, account, tail_parts, tail_samples) = (c, d, e, f, g)
        FROM (VALUES ${sql.join(rows)}) AS tails(a, b, c, d, e, f, g) WHERE ${isAmong(tails)} AND (slot, station) = (a, b))
      SELECT ${STATION_SLOT}, to_json(digests) AS digests FROM pierce_points WHERE ${isAmong(tails)}`;
    return rowsOfEach(tails, old).map(([before], at) =>
      changedSpan(tails[at].slotGpsS, before?.digests, tails[at].digests),
    );
  }

  async checkpoints(slots: StationSlot[]): Promise<(string | undefined)[]> {
    const rows = await this.db.query<StationSlot & { checkpoint: string | null }>`
      SELECT ${STATION_SLOT}, checkpoint FROM pierce_points WHERE ${isAmong(slots)}`;
    return rowsOfEach(slots, rows).map(([row]) => row?.checkpoint ?? undefined);
  }

  /** The slots that overlap a span, of the stations in a catchment. */
  overlapping(span: Span, catchment: Catchment, excluded: string[]): Promise<UnparsedLocatedSlot[]> {
    return this.slotsWhere(sql`${hasSamplesIn(span)} AND ${isCaught(catchment, excluded)}`);
  }

  ofStations(span: Span, stations: string[]): Promise<UnparsedLocatedSlot[]> {
    return this.slotsWhere(sql`${hasSamplesIn(span)} AND station = ANY(${stations})`);
  }

  /** The stations whose slots `overlapping` would give. */
  async sitesIn(span: Span, catchment: Catchment, excluded: string[]): Promise<Site[]> {
    const rows = await this.db.query<{ id: string; positionM: Ecef }>`
      SELECT DISTINCT ON (station) station AS id, position_m AS "positionM" FROM pierce_points
      WHERE ${hasSamplesIn(span)} AND ${isCaught(catchment, excluded)} ORDER BY station, slot`;
    return rows.map(({ id, positionM }) => ({ id, ...ecefToGeodetic(positionM) }));
  }

  /** The starts of the slots that overlap a span and have samples. */
  async slotTimesIn(span: Span): Promise<number[]> {
    const rows = await this.db.query<{ slotGpsS: number }>`
      SELECT DISTINCT ${secondsOf('slot')} AS "slotGpsS" FROM pierce_points WHERE ${hasSamplesIn(span)}`;
    return rows.map((row) => row.slotGpsS);
  }

  /** From the first to the last minute with samples in a span, or undefined if there are none. */
  async extent(span: Span, excluded: string[]): Promise<Span | undefined> {
    return this.db.first`
      SELECT min(end_s) - 60 AS "fromS", max(end_s) AS "toS"
      FROM pierce_points, unnest(digests) WITH ORDINALITY AS minutes(digest, minute),
        LATERAL (SELECT ${secondsOf('slot')} + 60 * minute AS end_s) AS ends
      WHERE ${within('slot', [span])} AND ${isNoneOf(excluded)} AND digest <> 0
      HAVING count(*) > 0`;
  }

  coverage(spans: Span[]): Promise<StationCoverage[]> {
    return this.db.query`
      SELECT station, max(position_m) AS "positionM", count(DISTINCT slot)::int AS slots,
        coalesce(bool_or(position_from = 'pseudoranges'), false) AS "positionComputed",
        count(DISTINCT slot) FILTER (WHERE length(samples) > 0)::int AS "locatedSlots",
        array_remove(array_agg(DISTINCT satellite), NULL) AS "withoutOrbit"
      FROM pierce_points LEFT JOIN unnest(without_orbit) AS satellite ON true
      WHERE ${within('slot', spans)} GROUP BY station ORDER BY station`;
  }

  /** In a fixed order, so that sums over them round alike every time. */
  private slotsWhere(condition: RawBuilder<unknown>): Promise<UnparsedLocatedSlot[]> {
    const select = sql`
      SELECT json_build_object('station', station, 'slotGpsS', ${secondsOf('slot')}, 'positionM', position_m), ${WHOLE_HOUR}
      FROM pierce_points WHERE ${condition} ORDER BY station, slot`;
    return this.db.copy(select, ([slot, parts, samples]) => ({
      ...JSON.parse(slot.toString()),
      partsJson: parts.toString(),
      samples: new Uint8Array(samples),
    }));
  }
}
