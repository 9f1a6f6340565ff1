import { type Satellite, SLOT_S, type Span, type System } from '@ionogrid/gnss';
import type { Account, Disagreement, OpenArcs } from '@ionogrid/ionosphere';
import type { PackedParts } from '@ionogrid/packing';
import { Injectable } from '@nestjs/common';
import { sql } from 'kysely';
import { isDeepStrictEqual } from 'node:util';
import { Database, type Session } from '../../database';
import { asStored, bytesOf, json, secondsOf, time, within } from '../../sql-values';
import { isAmong, rowsOfEach, STATION_SLOT, type StationSlot } from '../../station-slots';

export interface LevelledArcs extends PackedParts {
  openArcs: OpenArcs;
  withoutChannel: Satellite[];
  account: Account;
  disagreements: Disagreement[];
}

export interface StoredArcs extends PackedParts {
  /** Null for a slot of release 0.1.0. */
  account: Account | null;
}

@Injectable()
export class Arcs {
  constructor(private readonly db: Database) {}

  /** `arcs` has an entry for each slot. Gives the slots whose arcs now run on differently into the next. */
  async replace(session: Session, slots: StationSlot[], arcs: (LevelledArcs | undefined)[]): Promise<StationSlot[]> {
    const old = await session.query<StationSlot & { open: OpenArcs }>`
      DELETE FROM arcs WHERE ${isAmong(slots)} RETURNING ${STATION_SLOT}, open_arcs AS open`;
    const rows = slots.flatMap(({ station, slotGpsS }, at) => {
      const own = arcs[at];
      if (!own) return [];
      return sql`(${time(slotGpsS)}, ${station}, ${own.withoutChannel}, ${json(own.openArcs)}, ${json(own.account)},
        ${json(own.disagreements.length ? own.disagreements : undefined)},
        ${json(own.parts)}, ${bytesOf(own.samples)})`;
    });
    for (const [at, { slotGpsS }] of slots.entries()) if (arcs[at]) await session.ensurePartition('arcs', slotGpsS);
    if (rows.length)
      await session.query`INSERT INTO arcs (slot, station, without_channel, open_arcs, account, disagreements, parts, samples) VALUES ${sql.join(rows)}`;
    const before = rowsOfEach(slots, old);
    return slots.filter((_, at) => !isDeepStrictEqual(before[at][0]?.open ?? {}, asStored(arcs[at]?.openArcs ?? {})));
  }

  /** GLONASS satellites that were observed, and left out for want of their frequency. */
  async withoutChannel(spans: Span[]): Promise<Satellite[]> {
    const rows = await this.db.query<{ satellite: Satellite }>`
      SELECT DISTINCT unnest(without_channel) AS satellite FROM arcs WHERE ${within('slot', spans)} ORDER BY 1`;
    return rows.map((row) => row.satellite);
  }

  async of(slots: StationSlot[]): Promise<(StoredArcs | undefined)[]> {
    const select = sql`
      SELECT parts::text, samples, json_build_object('station', station, 'slotGpsS', ${secondsOf('slot')}, 'account', account)
      FROM arcs WHERE ${isAmong(slots)}`;
    const rows = await this.db.copy(select, ([parts, samples, rest]): StationSlot & StoredArcs => ({
      ...JSON.parse(rest.toString()),
      parts: JSON.parse(parts.toString()),
      samples: new Uint8Array(samples),
    }));
    return rowsOfEach(slots, rows).map(([row]) => row);
  }

  /** The arcs that run into each slot from the one before. */
  async openBefore(slots: StationSlot[]): Promise<OpenArcs[]> {
    const earlier = slots.map(({ station, slotGpsS }) => ({ station, slotGpsS: slotGpsS - SLOT_S }));
    const rows = await this.db.query<StationSlot & { open: OpenArcs }>`
      SELECT ${STATION_SLOT}, open_arcs AS open FROM arcs WHERE ${isAmong(earlier)}`;
    return rowsOfEach(earlier, rows).map(([row]) => row?.open ?? {});
  }

  /** How many arcs each station has, by system. */
  counts(spans: Span[]): Promise<{ station: string; system: System; arcs: number }[]> {
    return this.db.query`
      SELECT station, left(satellite, 1) AS system, count(DISTINCT (satellite, signals, "startGpsS"))::int AS arcs
      FROM arcs, jsonb_to_recordset(parts) AS part(satellite text, signals text, "startGpsS" float8)
      WHERE ${within('slot', spans)} GROUP BY 1, 2 ORDER BY 1, 2`;
  }
}
