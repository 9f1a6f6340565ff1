import { isoTime } from '@ionogrid/gnss';
import { EMPTY_TAIL, type PackedTail } from '@ionogrid/packing';
import { Injectable } from '@nestjs/common';
import { sql } from 'kysely';
import { Database, type Session } from '../../database';
import { IS_IN_USE } from '../../in-use';
import { bytesOf, json, time } from '../../sql-values';
import { isAmong, rowsOfEach, STATION_SLOT, type StationSlot } from '../../station-slots';
import { BLOCK_ROW, type BlockRow, type NewPiece, type SavedPiece } from './observations';

export type StoredBlockTail = BlockRow & PackedTail;

/** Writes and reads the newest samples of streams' blocks, and leaves their settled samples alone. */
@Injectable()
export class ObservationTails {
  constructor(private readonly db: Database) {}

  /** Gives where each block is filed whose settled samples are stored. The others need `Observations.save`. */
  async save(session: Session, pieces: NewPiece[]): Promise<SavedPiece[]> {
    if (!pieces.length) return [];
    // A block may have been filed under a longer id, but keeps its four characters.
    const rows = pieces.map(
      ({ source, piece, block: { slotGpsS, station, samples, unpaired = {}, tail = EMPTY_TAIL } }) =>
        sql`(${time(slotGpsS)}, ${station}::text COLLATE "C", ${source}::int, ${piece}::int, ${samples.length}::int,
        ${json(unpaired)}, ${JSON.stringify(tail.parts)}, ${bytesOf(tail.samples)}::bytea)`,
    );
    const times = [...new Set(pieces.map(({ block }) => isoTime(block.slotGpsS)))];
    return session.query`
      UPDATE observations SET (unpaired, tail_parts, tail_samples) = (f, g, h)
      FROM (VALUES ${sql.join(rows)}) AS tails(a, b, c, d, settled_bytes, f, g, h)
      WHERE slot = ANY(${times}::timestamptz[]) AND source = ANY(${pieces.map(({ source }) => source)}::int[])
        AND station BETWEEN b AND b || '~' AND (slot, source, piece, length(samples)) = (a, c, d, settled_bytes)
      RETURNING ${STATION_SLOT}, piece`;
  }

  /** One for each of a slot's blocks that is in use. It is empty if the block has none. */
  async of(slots: StationSlot[]): Promise<StoredBlockTail[][]> {
    const select = sql`
      SELECT ${BLOCK_ROW}, coalesce(tail_parts, '[]'), tail_samples
      FROM observations WHERE ${isAmong(slots)} AND ${IS_IN_USE} ORDER BY length(samples) DESC, source, piece`;
    const rows = await this.db.copy(select, ([row, parts, samples]): StoredBlockTail => ({
      ...JSON.parse(row.toString()),
      partsJson: parts.toString(),
      samples: new Uint8Array(samples),
    }));
    return rowsOfEach(slots, rows);
  }
}
