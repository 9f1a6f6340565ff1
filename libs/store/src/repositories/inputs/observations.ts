import { isoTime, SLOT_S, type Span, trackWith } from '@ionogrid/gnss';
import type { JudgedBlock, RangeCheck } from '@ionogrid/ionosphere';
import { folded, type GrowingBlock, packBlock, type PackedBlock, unpackBlock } from '@ionogrid/packing';
import { Injectable } from '@nestjs/common';
import { type RawBuilder, sql } from 'kysely';
import { Database, type Session } from '../../database';
import { IS_IN_USE, OWN_RANGES } from '../../in-use';
import { bytesOf, json, secondsOf, time, within } from '../../sql-values';
import { isAmong, rowsOfEach, STATION_SLOT, type StationSlot } from '../../station-slots';
import { daysOfSource, inStretches, observedDays, observedStretches } from '../../stored-days';

/** A source may hold several blocks of one station and slot. */
export interface BlockKey extends StationSlot {
  piece: number;
}

export type BlockCheck = Pick<RangeCheck, 'placeM' | 'fault'>;

export interface StoredBlock extends PackedBlock, BlockCheck, Pick<JudgedBlock, 'setAside'> {
  source: number;
  piece: number;
  isChecked?: boolean;
  /** The length of its series without those of its tail. Any change but a growth of the tail changes it. */
  settledBytes: number;
  hasTail: boolean;
}

/** A block as its row has it, but for its settled series. */
export type BlockRow = Omit<StoredBlock, 'parts' | 'samples'> & { withdrawn?: Span[] };

/** JSON of a `BlockRow`. */
export const BLOCK_ROW = sql`json_strip_nulls(json_build_object('station', station, 'slotGpsS', ${secondsOf('slot')},
  'source', source, 'piece', piece, 'longName', long_name, 'settledBytes', length(samples), 'hasTail', tail_parts IS NOT NULL,
  'receiver', receiver, 'positionM', position_m, 'unpaired', unpaired, 'isChecked', checked, 'placeM', place_m,
  'fault', fault, 'setAside', CASE WHEN clashes THEN 'clash' ELSE fault END,
  'withdrawn', (SELECT jsonb_agg(jsonb_build_object('fromS', w.from_s, 'toS', w.to_s)) ${OWN_RANGES}
    AND w.from_s < ${secondsOf('slot')} + ${SLOT_S} AND w.to_s > ${secondsOf('slot')})))`;

function withTail<Block extends PackedBlock>(block: Block, partsJson: string | null, samples: Uint8Array): Block {
  return partsJson ? { ...block, ...folded({ ...block, tail: { parts: JSON.parse(partsJson), samples } }) } : block;
}

/** Gives nothing if no sample is left. */
function without(block: StoredBlock, withdrawn?: Span[]): StoredBlock[] {
  if (!withdrawn) return [block];
  const isKept = (gpsS: number): boolean => !withdrawn.some(({ fromS, toS }) => gpsS >= fromS && gpsS < toS);
  const whole = unpackBlock(block);
  const tracks = whole.tracks
    .map((track) =>
      trackWith(
        track,
        [...track.gpsS.keys()].filter((at) => isKept(track.gpsS[at])),
      ),
    )
    .filter((track) => track.gpsS.length);
  return tracks.length ? [{ ...block, ...packBlock({ ...whole, tracks }) }] : [];
}

export async function isOfSource(session: Session, source: number): Promise<RawBuilder<unknown>> {
  return sql`source = ${source} AND ${within('slot', await daysOfSource(session, source, 'observations'))}`;
}

function sampleCount(block: PackedBlock): number {
  return block.parts.reduce((sum, part) => sum + part.count, 0);
}

/** A source may hold several blocks of one station and slot. `piece` tells them apart. */
export interface NewPiece {
  source: number;
  piece: number;
  block: GrowingBlock;
}

export type SavedPiece = StationSlot & Pick<NewPiece, 'piece'>;

/** Observations are kept by source, so that a replaced file takes its old data with it. */
@Injectable()
export class Observations {
  constructor(private readonly db: Database) {}

  /** Gives where each block is filed that changed, or that has not been located yet. */
  async save(session: Session, pieces: NewPiece[]): Promise<SavedPiece[]> {
    if (!pieces.length) return [];
    for (const { block } of pieces) await session.ensurePartition('observations', block.slotGpsS);
    const rows = pieces.map(
      ({
        source,
        piece,
        block: { station, longName, slotGpsS, receiver, positionM, unpaired, parts, samples, tail },
      }) =>
        sql`(${time(slotGpsS)}, ${station}::text COLLATE "C", ${source}::int, ${piece}::int, ${longName ?? null}::text,
        ${receiver.replaceAll('\0', '?')}, ${positionM ?? null}::float8[], ${json(unpaired ?? {})}, ${json(parts)}, ${bytesOf(samples)}::bytea,
        ${tail ? JSON.stringify(tail.parts) : null}::text, ${tail ? bytesOf(tail.samples) : null}::bytea)`,
    );
    const times = [...new Set(pieces.map(({ block }) => isoTime(block.slotGpsS)))];
    // A block stays under the id that it was given. A new one takes its long name if that is an id already.
    return session.query`
      INSERT INTO observations AS old (slot, station, source, piece, long_name, receiver, position_m, unpaired, parts, samples,
        tail_parts, tail_samples, checked)
      SELECT slot, coalesce(
          (SELECT min(station) FROM observations AS o WHERE o.slot = ANY(${times}::timestamptz[]) AND o.slot = given.slot AND o.station BETWEEN given.station AND given.station || '~'
            AND o.source = given.source AND o.piece = given.piece),
          (SELECT id FROM stations WHERE id = given.long_name), station),
        source, piece, long_name, receiver, position_m, unpaired, parts, samples, tail_parts, tail_samples, false
      FROM (VALUES ${sql.join(rows)})
        AS given(slot, station, source, piece, long_name, receiver, position_m, unpaired, parts, samples, tail_parts, tail_samples)
      ON CONFLICT (slot, station, source, piece) DO UPDATE
      SET (long_name, receiver, position_m, unpaired, parts, samples, tail_parts, tail_samples, checked) = (excluded.long_name, excluded.receiver,
        excluded.position_m, excluded.unpaired, excluded.parts, excluded.samples, excluded.tail_parts, excluded.tail_samples,
        old.checked IS TRUE AND old.long_name IS NOT DISTINCT FROM excluded.long_name)
      WHERE old.checked IS FALSE OR (old.samples, old.long_name, old.receiver, old.position_m, old.unpaired, old.parts, old.tail_samples)
        IS DISTINCT FROM (excluded.samples, excluded.long_name, excluded.receiver, excluded.position_m, excluded.unpaired, excluded.parts, excluded.tail_samples)
      RETURNING ${STATION_SLOT}, piece`;
  }

  async removeAllBut(session: Session, source: number, kept: BlockKey[]): Promise<StationSlot[]> {
    return session.query`
      DELETE FROM observations WHERE ${await isOfSource(session, source)} AND (slot, left(station, 4), piece) NOT IN (
        SELECT to_timestamp("slotGpsS"), station, piece
        FROM jsonb_to_recordset(${json(kept)}) AS kept("slotGpsS" float8, station text, piece int))
      RETURNING station, ${secondsOf('slot')} AS "slotGpsS"`;
  }

  /**
   * Each slot's blocks, less what is withdrawn, the fullest first. The order rests on content alone, so that overlaps
   * resolve alike however they came.
   */
  async of(slots: StationSlot[]): Promise<StoredBlock[][]> {
    const select = sql`
      SELECT ${BLOCK_ROW}, parts::text, samples, tail_parts, tail_samples
      FROM observations WHERE ${isAmong(slots)} AND ${IS_IN_USE} ORDER BY receiver COLLATE "C" DESC, position_m`;
    const rows = await this.db.copy(select, ([row, parts, samples, tailParts, tailSamples]) => ({
      block: {
        ...(JSON.parse(row.toString()) as BlockRow),
        parts: JSON.parse(parts.toString()),
        samples: new Uint8Array(samples),
      },
      tail: [tailParts.toString(), new Uint8Array(tailSamples)] as const,
    }));
    const blocks = rows
      .map(({ block, tail }) => withTail(block, ...tail))
      .flatMap(({ withdrawn, ...block }) => without(block, withdrawn))
      .sort((a, b) => sampleCount(b) - sampleCount(a) || Buffer.compare(a.samples, b.samples));
    return rowsOfEach(slots, blocks);
  }

  /** All of a source's blocks, withdrawn or not, under the ids that they came with. */
  async ofSource(session: Session, source: number): Promise<PackedBlock[]> {
    const rows = await session.query<PackedBlock & { tailParts: string | null; tailSamples: Uint8Array }>`
      SELECT left(station, 4) AS station, ${secondsOf('slot')} AS "slotGpsS", receiver, position_m AS "positionM", parts, samples,
        tail_parts AS "tailParts", tail_samples AS "tailSamples"
      FROM observations WHERE ${await isOfSource(session, source)}`;
    return rows.map(({ tailParts, tailSamples, ...block }) => withTail(block, tailParts, tailSamples));
  }

  async slotsOfSource(session: Session, source: number): Promise<StationSlot[]> {
    return session.query`SELECT DISTINCT ${STATION_SLOT} FROM observations WHERE ${await isOfSource(session, source)}`;
  }

  /** `ids` are one station's. */
  async slotsOverlapping(ids: string[], { fromS, toS }: Span): Promise<StationSlot[]> {
    return inStretches(
      await observedStretches(this.db, { fromS: fromS - SLOT_S + 1, toS }),
      (span) => this.db.query`
        SELECT DISTINCT ${STATION_SLOT} FROM observations WHERE station = ANY(${ids}) AND ${within('slot', [span])} ORDER BY 2`,
    );
  }

  /** The starts of the days that overlap a span and have observations, in order. */
  daysIn(span: Span): Promise<number[]> {
    return observedDays(this.db, span);
  }

  async saveChecks(session: Session, checked: (BlockKey & BlockCheck & { source: number })[]): Promise<void> {
    if (!checked.length) return;
    await session.query`
      UPDATE observations SET checked = true, place_m = "placeM", fault = "newFault"
      FROM (SELECT to_timestamp("slotGpsS"), station, source, piece, "placeM", fault FROM jsonb_to_recordset(${json(checked)})
        AS ("slotGpsS" float8, station text, source int, piece int, "placeM" float8[], fault text)) AS checks(a, b, c, d, "placeM", "newFault")
      WHERE ${isAmong(checked)} AND (slot, station, source, piece) = (a, b, c, d)`;
  }

  /** `needsChannels` tells of GLONASS tracks whose frequency must come from the orbits. */
  stationsIn(slotGpsS: number): Promise<{ station: string; needsChannels: boolean }[]> {
    return this.db.query`
      SELECT station,
        bool_or(jsonb_path_exists(parts, '$[*] ? (@.satellite starts with "R" && !exists(@.channel))')) AS "needsChannels"
      FROM observations WHERE slot = ${time(slotGpsS)} GROUP BY station`;
  }

  /** Those of the slots whose station has observations in the next. */
  async goingOnAfter(session: Session, slots: StationSlot[]): Promise<StationSlot[]> {
    if (!slots.length) return [];
    const next = slots.map(({ station, slotGpsS }) => ({ station, slotGpsS: slotGpsS + SLOT_S }));
    const rows = await session.query<StationSlot>`SELECT ${STATION_SLOT} FROM observations WHERE ${isAmong(next)}`;
    const found = rowsOfEach(next, rows);
    return slots.filter((_, at) => found[at].length);
  }
}
