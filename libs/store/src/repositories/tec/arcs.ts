import { type Satellite, SLOT_S, type Span, type System } from '@ionogrid/gnss';
import type { Account, Disagreement, OpenArcs } from '@ionogrid/ionosphere';
import type { PackedParts, PackedTail } from '@ionogrid/packing';
import { Injectable } from '@nestjs/common';
import { sql } from 'kysely';
import { isDeepStrictEqual } from 'node:util';
import { Database, type Session } from '../../database';
import { asStored, bytesOf, json, secondsOf, time, within } from '../../sql-values';
import { isAmong, rowsOfEach, STATION_SLOT, type StationSlot } from '../../station-slots';
import { EACH_PART, WHOLE_HOUR } from '../../whole-hours';

export interface LevelledArcs extends PackedParts {
  openArcs: OpenArcs;
  withoutChannel: Satellite[];
  account: Account;
  disagreements: Disagreement[];
  /** JSON, for an hour that may go on in a tail. */
  checkpoint?: string;
}

export type LevelledArcTail = PackedTail & Pick<LevelledArcs, 'withoutChannel' | 'account'> & { openArcs?: OpenArcs };

export interface HourBefore extends StationSlot {
  open: OpenArcs;
  hasTail: boolean;
  /** Whether `open` lacks the samples of its tail. */
  isBehind: boolean;
}

export interface StoredArcTail extends PackedTail {
  settledBytes: number;
  account: Account;
}

export interface StoredArcs extends PackedParts {
  /** Null for a slot of release 0.1.0. */
  account: Account | null;
  /** Set if the hour may go on in a tail: the length of the series before that. */
  settledBytes: number | null;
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
        ${json(own.parts)}, ${bytesOf(own.samples)}, ${own.checkpoint ?? null})`;
    });
    for (const [at, { slotGpsS }] of slots.entries()) if (arcs[at]) await session.ensurePartition('arcs', slotGpsS);
    if (rows.length)
      await session.query`INSERT INTO arcs (slot, station, without_channel, open_arcs, account, disagreements, parts, samples, checkpoint) VALUES ${sql.join(rows)}`;
    const before = rowsOfEach(slots, old);
    return slots.filter((_, at) => !isDeepStrictEqual(before[at][0]?.open ?? {}, asStored(arcs[at]?.openArcs ?? {})));
  }

  /** Replaces the tails of slots that have checkpoints. One that fills its hour brings the open arcs, and ends the checkpoint. */
  async grow(session: Session, tails: (StationSlot & LevelledArcTail)[]): Promise<void> {
    const rows = tails.map(
      (own) => sql`(${time(own.slotGpsS)}, ${own.station}, ${own.withoutChannel}::text[], ${json(own.account)},
        ${own.partsJson}, ${bytesOf(own.samples)}::bytea, ${json(own.openArcs)})`,
    );
    await session.query`
      UPDATE arcs SET (without_channel, account, tail_parts, tail_samples) = (c, d, e, f),
        open_arcs = coalesce(g, open_arcs), checkpoint = CASE WHEN g IS NULL THEN checkpoint END
      FROM (VALUES ${sql.join(rows)}) AS tails(a, b, c, d, e, f, g) WHERE ${isAmong(tails)} AND (slot, station) = (a, b)`;
  }

  async checkpoints(slots: StationSlot[]): Promise<(string | undefined)[]> {
    const rows = await this.db.query<StationSlot & { checkpoint: string | null }>`
      SELECT ${STATION_SLOT}, checkpoint FROM arcs WHERE ${isAmong(slots)}`;
    return rowsOfEach(slots, rows).map(([row]) => row?.checkpoint ?? undefined);
  }

  async tailsOf(slots: StationSlot[]): Promise<(StoredArcTail | undefined)[]> {
    const select = sql`
      SELECT tail_parts, tail_samples,
        json_build_object('station', station, 'slotGpsS', ${secondsOf('slot')}, 'account', account, 'settledBytes', length(samples))
      FROM arcs WHERE ${isAmong(slots)} AND tail_parts IS NOT NULL`;
    const rows = await this.db.copy(select, ([parts, samples, rest]): StationSlot & StoredArcTail => ({
      ...JSON.parse(rest.toString()),
      partsJson: parts.toString(),
      samples: new Uint8Array(samples),
    }));
    return rowsOfEach(slots, rows).map(([row]) => row);
  }

  /** GLONASS satellites that were observed, and left out for want of their frequency. */
  async withoutChannel(spans: Span[]): Promise<Satellite[]> {
    const rows = await this.db.query<{ satellite: Satellite }>`
      SELECT DISTINCT unnest(without_channel) AS satellite FROM arcs WHERE ${within('slot', spans)} ORDER BY 1`;
    return rows.map((row) => row.satellite);
  }

  async of(slots: StationSlot[]): Promise<(StoredArcs | undefined)[]> {
    const select = sql`
      SELECT ${WHOLE_HOUR}, json_build_object('station', station, 'slotGpsS', ${secondsOf('slot')}, 'account', account,
        'settledBytes', CASE WHEN checkpoint IS NOT NULL THEN length(samples) END)
      FROM arcs WHERE ${isAmong(slots)}`;
    const rows = await this.db.copy(select, ([parts, samples, rest]): StationSlot & StoredArcs => ({
      ...JSON.parse(rest.toString()),
      parts: JSON.parse(parts.toString()),
      samples: new Uint8Array(samples),
    }));
    return rowsOfEach(slots, rows).map(([row]) => row);
  }

  /** The arcs that run into each slot from the one before. */
  async openBefore(slots: StationSlot[]): Promise<HourBefore[]> {
    const earlier = slots.map(({ station, slotGpsS }) => ({ station, slotGpsS: slotGpsS - SLOT_S }));
    const rows = await this.db.query<HourBefore>`
      SELECT ${STATION_SLOT}, open_arcs AS open, tail_parts IS NOT NULL AS "hasTail", checkpoint IS NOT NULL AS "isBehind"
      FROM arcs WHERE ${isAmong(earlier)}`;
    return rowsOfEach(earlier, rows).map(
      ([row], at) => row ?? { ...earlier[at], open: {}, hasTail: false, isBehind: false },
    );
  }

  /** How many arcs each station has, by system. */
  counts(spans: Span[]): Promise<{ station: string; system: System; arcs: number }[]> {
    return this.db.query`
      SELECT station, left(satellite, 1) AS system, count(DISTINCT (satellite, signals, "startGpsS"))::int AS arcs
      FROM arcs, ${sql.raw(EACH_PART)}
      WHERE ${within('slot', spans)} GROUP BY 1, 2 ORDER BY 1, 2`;
  }
}
