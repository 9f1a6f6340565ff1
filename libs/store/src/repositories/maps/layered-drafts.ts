import type { TileBasis, TilePlan } from '@ionogrid/ionosphere';
import { Injectable } from '@nestjs/common';
import { Database, type Session } from '../../database';
import { json, time } from '../../sql-values';
import type { StoredTile } from './layered-models';

/** What all the tiles of a draft share. */
export interface DraftPlan {
  mapRevision: number;
  timesUtcS: number[];
}

export interface DraftKey {
  product: number;
  epochUtcS: number;
}

export interface TileTask extends DraftPlan {
  draft: string;
  tile: TilePlan;
}

/** Null for a tile that has no rays. */
export type TileResult = (StoredTile & { basis: TileBasis }) | null;

/** Gathers a layered model's tiles from the jobs that solve them, so that readers never see half a model. */
@Injectable()
export class LayeredDrafts {
  constructor(private readonly db: Database) {}

  /** Takes the place of an unfinished draft, whose jobs then save nothing. */
  async start(session: Session, { product, epochUtcS }: DraftKey, plan: DraftPlan, tiles: TilePlan[]): Promise<void> {
    await session.query`
      INSERT INTO layered_drafts VALUES (${product}, ${time(epochUtcS)}, gen_random_uuid(), ${json(plan)}, ${json(tiles)}, '{}')
      ON CONFLICT (product, epoch) DO UPDATE
      SET (id, plan, tiles, results) = (excluded.id, excluded.plan, excluded.tiles, excluded.results)`;
  }

  async end(session: Session, { product, epochUtcS }: DraftKey): Promise<void> {
    await session.query`DELETE FROM layered_drafts WHERE product = ${product} AND epoch = ${time(epochUtcS)}`;
  }

  /** Undefined if no draft is waiting for that tile. */
  async task({ product, epochUtcS }: DraftKey, tile: number): Promise<TileTask | undefined> {
    const row = await this.db.first<{ draft: string; plan: DraftPlan; tile: TilePlan }>`
      SELECT id AS draft, plan, tiles->${tile}::int AS tile FROM layered_drafts
      WHERE product = ${product} AND epoch = ${time(epochUtcS)} AND jsonb_array_length(tiles) > ${tile}`;
    return row && { ...row.plan, draft: row.draft, tile: row.tile };
  }

  /** Says whether the draft still stands, and holds it so until the transaction ends. */
  async hold(session: Session, draft: string): Promise<boolean> {
    return (await session.query`SELECT FROM layered_drafts WHERE id = ${draft} FOR UPDATE`).length > 0;
  }

  /** Gives every tile's result, in order, once the last has come. */
  async record(session: Session, draft: string, tile: number, result: TileResult): Promise<TileResult[] | undefined> {
    const [{ all }] = await session.query<{ all: Record<number, TileResult> | null }>`
      UPDATE layered_drafts SET results = results || ${json({ [tile]: result })} WHERE id = ${draft}
      RETURNING CASE WHEN (SELECT count(*) FROM jsonb_object_keys(results)) = jsonb_array_length(tiles) THEN results END AS all`;
    return all ? Object.values(all) : undefined;
  }
}
