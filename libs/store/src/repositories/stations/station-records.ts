import { type Satellite, SLOT_S, type Span } from '@ionogrid/gnss';
import type { PackedLocatedSlot, UnparsedLocatedSlot } from '@ionogrid/packing';
import { Injectable } from '@nestjs/common';
import { type RawBuilder, sql } from 'kysely';
import { Database } from '../../database';
import { secondsOf, time, within } from '../../sql-values';
import { inStretches, observedStretches } from '../../stored-days';
import { WHOLE_HOUR } from '../../whole-hours';
import type { Product } from '../maps/products';

const ALL_SLOTS: Span = { fromS: -Infinity, toS: Infinity };

/** Reads what is stored about one station, for checks and exports. */
@Injectable()
export class StationRecords {
  constructor(private readonly db: Database) {}

  async stations(span = ALL_SLOTS): Promise<string[]> {
    const rows = await this.overlapping<{ station: string }>(span, sql`DISTINCT station`, sql`true`);
    return [...new Set(rows.map((row) => row.station))].sort();
  }

  /** The starts of the station's slots that have pierce points, in order. */
  async slotTimes(station: string, span = ALL_SLOTS): Promise<number[]> {
    const rows = await this.overlapping<{ slotGpsS: number }>(
      span,
      sql`${secondsOf('slot')} AS "slotGpsS"`,
      sql`station = ${station}`,
    );
    return rows.map((row) => row.slotGpsS);
  }

  async slotsStartingIn(station: string, spans: Span[]): Promise<PackedLocatedSlot[]> {
    const rows = await this.db.query<UnparsedLocatedSlot>`
      SELECT station, ${secondsOf('slot')} AS "slotGpsS", position_m AS "positionM", ${WHOLE_HOUR} FROM pierce_points
      WHERE station = ${station} AND ${within('slot', spans)} AND length(samples) > 0 ORDER BY slot`;
    return rows.map(({ partsJson, ...slot }) => ({ ...slot, parts: JSON.parse(partsJson) }));
  }

  productsByRecency(): Promise<Product[]> {
    return this.db.query`SELECT * FROM products ORDER BY saved_at DESC, id DESC`;
  }

  async hasBiases(product: number, station: string, span: Span): Promise<boolean> {
    for (const stretch of await observedStretches(this.db, span)) {
      const found = await this.db.first`
        SELECT 1 FROM bias_solutions
        WHERE product = ${product} AND ${within('valid_from', [stretch])}
          AND biases @> jsonb_build_array(jsonb_build_object('id', ${station}::text))
        LIMIT 1`;
      if (found) return true;
    }
    return false;
  }

  /** What the map at the end of a slot holds against the station. */
  async doubts(
    product: number,
    station: string,
    slotGpsS: number,
  ): Promise<{ suspect: string | null; satellites: Satellite[] }> {
    const [row] = await this.db.query<{ suspect: string | null; satellites: Satellite[] }>`
      SELECT * FROM doubts_of(${product}, ${station}, ${time(slotGpsS)})`;
    return row;
  }

  /** Of the slots that overlap a span and have pierce points. */
  private async overlapping<Row>(
    { fromS, toS }: Span,
    columns: RawBuilder<unknown>,
    condition: RawBuilder<unknown>,
  ): Promise<Row[]> {
    return inStretches(
      await observedStretches(this.db, { fromS: fromS - SLOT_S + 1, toS }),
      (span) => this.db.query<Row>`
        SELECT ${columns} FROM pierce_points WHERE ${within('slot', [span])} AND length(samples) > 0 AND ${condition} ORDER BY 1`,
    );
  }
}
