import type { Ecef, Satellite, Span, System } from '@ionogrid/gnss';
import type { OpenArcs } from '@ionogrid/ionosphere';
import type { PackedParts } from '@ionogrid/packing';
import { Injectable } from '@nestjs/common';
import { bytesOf, Database, json, type Session, time, within } from '../database';
import type { StationSlot } from './observations';

export interface StoredArcs extends PackedParts {
  positionM: Ecef | null;
}

export interface LevelledArcs extends StoredArcs {
  openArcs: OpenArcs;
  withoutChannel: Satellite[];
}

export interface ArcChanges {
  arcs: boolean;
  openArcs: boolean;
}

@Injectable()
export class Arcs {
  constructor(private readonly db: Database) {}

  async replace(
    session: Session,
    { station, slotGpsS }: StationSlot,
    arcs: LevelledArcs | undefined,
  ): Promise<ArcChanges> {
    const slot = time(slotGpsS);
    if (!arcs) {
      const removed = await session.query`DELETE FROM arcs WHERE slot = ${slot} AND station = ${station} RETURNING 1`;
      return { arcs: removed.length > 0, openArcs: removed.length > 0 };
    }
    await this.db.ensurePartition('arcs', slotGpsS);
    const [changes] = await session.query<ArcChanges>`
      WITH old AS (SELECT * FROM arcs WHERE slot = ${slot} AND station = ${station}), new AS (
        INSERT INTO arcs (slot, station, position_m, without_channel, open_arcs, parts, samples)
        VALUES (${slot}, ${station}, ${arcs.positionM}, ${arcs.withoutChannel}, ${json(arcs.openArcs)},
          ${json(arcs.parts)}, ${bytesOf(arcs.samples)})
        ON CONFLICT (slot, station) DO UPDATE SET (position_m, without_channel, open_arcs, parts, samples) =
          (excluded.position_m, excluded.without_channel, excluded.open_arcs, excluded.parts, excluded.samples)
        RETURNING *)
      SELECT (old.position_m, old.parts, old.samples) IS DISTINCT FROM (new.position_m, new.parts, new.samples) AS arcs,
        coalesce(old.open_arcs, '{}') <> new.open_arcs AS "openArcs"
      FROM new LEFT JOIN old ON true`;
    return changes;
  }

  of({ station, slotGpsS }: StationSlot): Promise<StoredArcs | undefined> {
    return this.db.first`
      SELECT position_m AS "positionM", parts, samples FROM arcs WHERE slot = ${time(slotGpsS)} AND station = ${station}`;
  }

  async openAfter({ station, slotGpsS }: StationSlot): Promise<OpenArcs> {
    const row = await this.db.first<{ open: OpenArcs }>`
      SELECT open_arcs AS open FROM arcs WHERE slot = ${time(slotGpsS)} AND station = ${station}`;
    return row?.open ?? {};
  }

  /** How many arcs each station has, by system. */
  counts(spans: Span[]): Promise<{ station: string; system: System; arcs: number }[]> {
    return this.db.query`
      SELECT station, left(satellite, 1) AS system, count(DISTINCT (satellite, signals, "startGpsS"))::int AS arcs
      FROM arcs, jsonb_to_recordset(parts) AS part(satellite text, signals text, "startGpsS" float8)
      WHERE ${within('slot', spans)} GROUP BY 1, 2 ORDER BY 1, 2`;
  }
}
