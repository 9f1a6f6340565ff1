import type { Ecef } from '@ionogrid/gnss';
import type { PackedBlock } from '@ionogrid/packing';
import { Injectable } from '@nestjs/common';
import { bytesOf, Database, json, secondsOf, type Session, time } from '../database';

export interface StationSlot {
  station: string;
  slotGpsS: number;
}

/** A source may hold several blocks of one station and slot. */
export interface BlockKey extends StationSlot {
  piece: number;
}

function sampleCount(block: PackedBlock): number {
  return block.parts.reduce((sum, part) => sum + part.count, 0);
}

/** Observations are kept by source, so that a replaced file takes its old data with it. */
@Injectable()
export class Observations {
  constructor(private readonly db: Database) {}

  /** Says whether anything changed. */
  async save(session: Session, source: number, piece: number, block: PackedBlock): Promise<boolean> {
    await this.db.ensurePartition('observations', block.slotGpsS);
    const changed = await session.query`
      INSERT INTO observations AS old (slot, station, source, piece, receiver, position_m, parts, samples)
      VALUES (${time(block.slotGpsS)}, ${block.station}, ${source}, ${piece}, ${block.receiver.replaceAll('\0', '?')},
        ${block.positionM ?? null}, ${json(block.parts)}, ${bytesOf(block.samples)})
      ON CONFLICT (slot, station, source, piece) DO UPDATE
      SET (receiver, position_m, parts, samples) = (excluded.receiver, excluded.position_m, excluded.parts, excluded.samples)
      WHERE (old.receiver, old.position_m, old.parts, old.samples)
        IS DISTINCT FROM (excluded.receiver, excluded.position_m, excluded.parts, excluded.samples)
      RETURNING 1`;
    return changed.length > 0;
  }

  removeAllBut(session: Session, source: number, kept: BlockKey[]): Promise<StationSlot[]> {
    return session.query`
      DELETE FROM observations WHERE source = ${source} AND (slot, station, piece) NOT IN (
        SELECT to_timestamp("slotGpsS"), station, piece
        FROM jsonb_to_recordset(${json(kept)}) AS kept("slotGpsS" float8, station text, piece int))
      RETURNING station, ${secondsOf('slot')} AS "slotGpsS"`;
  }

  /** The fullest block first. The order rests on content alone, so that overlaps resolve alike however they came. */
  async of({ station, slotGpsS }: StationSlot): Promise<PackedBlock[]> {
    const rows = await this.db.query<Omit<PackedBlock, 'positionM'> & { positionM: Ecef | null }>`
      SELECT receiver, position_m AS "positionM", parts, samples FROM observations
      WHERE slot = ${time(slotGpsS)} AND station = ${station} ORDER BY receiver COLLATE "C" DESC, position_m`;
    return rows
      .map((row) => ({ ...row, station, slotGpsS, positionM: row.positionM ?? undefined }))
      .sort((a, b) => sampleCount(b) - sampleCount(a) || Buffer.compare(a.samples, b.samples));
  }

  /** `needsChannels` tells of GLONASS tracks whose frequency must come from the orbits. */
  stationsIn(slotGpsS: number): Promise<{ station: string; needsChannels: boolean }[]> {
    return this.db.query`
      SELECT station,
        bool_or(jsonb_path_exists(parts, '$[*] ? (@.satellite starts with "R" && !exists(@.channel))')) AS "needsChannels"
      FROM observations WHERE slot = ${time(slotGpsS)} GROUP BY station`;
  }
}
