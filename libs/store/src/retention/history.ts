import { Injectable } from '@nestjs/common';
import { type RawBuilder, sql } from 'kysely';
import { Database } from '../database';
import { secondsOf, time, within } from '../sql-values';
import { spanOfDay } from '../stored-days';

const SOURCES_AT_ONCE = 5000;

/** The condition that nothing stored refers to a row of `sources`. A withdrawn file must still be known when it comes again. */
const IS_UNUSED = sql`NOT EXISTS (SELECT FROM source_days WHERE source = sources.id AND is_stored)
  AND NOT EXISTS (SELECT FROM bias_deliveries WHERE source = sources.id) AND is_in_use(sources.id)
  AND id NOT IN (SELECT source FROM downloads WHERE source IS NOT NULL) AND location NOT IN (SELECT name FROM streams)`;

/** Prunes the records of the past that no result rests on: superseded revisions, ended batches and spent sources. */
@Injectable()
export class History {
  constructor(private readonly db: Database) {}

  /** Drops the revisions that were superseded by `utcS`, and counts the maps among them. An epoch always keeps its last. */
  async pruneRevisions(utcS: number): Promise<number> {
    let count = 0;
    for (const { dayS } of await this.db.query<{
      dayS: number;
    }>`SELECT ${secondsOf('day')} AS "dayS" FROM revised_days`) {
      const isOwn = within('epoch', [spanOfDay(dayS)]);
      const superseded = (table: string, byUtcS: number): RawBuilder<unknown> => sql`
        FROM ${sql.id(table)} AS old WHERE ${isOwn} AND NOT is_current AND EXISTS (
          SELECT FROM ${sql.id(table)}
          WHERE ${isOwn} AND (product, epoch) = (old.product, old.epoch) AND revision > old.revision AND created_at <= ${time(byUtcS)})`;
      count += (await this.db.query`DELETE ${superseded('maps', utcS)} RETURNING 1`).length;
      await this.db.query`
        WITH gone AS (DELETE ${superseded('layered_models', utcS)} RETURNING product, epoch, revision, digests || forecast_digests AS digests)
        DELETE FROM layered_fields WHERE ${isOwn} AND (product, epoch, digest) IN (
          SELECT product, epoch, unnest(digests) FROM gone
          EXCEPT SELECT product, epoch, unnest(digests || forecast_digests) FROM layered_models
          WHERE ${isOwn} AND (product, epoch, revision) NOT IN (SELECT product, epoch, revision FROM gone)
        ) AND (product, epoch) NOT IN (SELECT product, epoch FROM layered_drafts)`;
      await this.db.query`
        DELETE FROM revised_days WHERE day = ${time(dayS)}
          AND NOT EXISTS (SELECT ${superseded('maps', Infinity)}) AND NOT EXISTS (SELECT ${superseded('layered_models', Infinity)})`;
    }
    return count;
  }

  /**
   * Drops the runs and replays that were started by `utcS` and have no work left, and counts them. Their jobs for a
   * machine that has not come back go too.
   */
  pruneBatches(utcS: number): Promise<number> {
    return this.db.transaction(async (session) => {
      const old = sql`SELECT id FROM batches WHERE created_at <= ${time(utcS)} AND kind <> 'withdrawal'`;
      await session.query`DELETE FROM work WHERE host IS NOT NULL AND batches <> '{}' AND batches <@ ARRAY(${old}) AND is_stranded(work)`;
      const gone = await session.query`
        WITH ended AS MATERIALIZED (${old} EXCEPT SELECT unnest(batches) FROM work),
          counts AS (DELETE FROM batch_progress WHERE batch IN (TABLE ended))
        DELETE FROM batches WHERE id IN (TABLE ended) RETURNING 1`;
      return gone.length;
    });
  }

  /** Drops the sources that were last read by `utcS` and have no data left, unless `isKept`. Counts them. */
  async pruneSources(utcS: number, isKept: (location: string) => Promise<boolean>): Promise<number> {
    const isSpent = sql`collected_at <= ${time(utcS)} AND ${IS_UNUSED}`;
    for (let [afterId, count] = [0, 0]; ;) {
      const page = await this.db.query<{ id: number; location: string }>`
        SELECT id, location FROM sources WHERE id > ${afterId} AND ${isSpent} ORDER BY id LIMIT ${SOURCES_AT_ONCE}`;
      if (!page.length) return count;
      const ids: number[] = [];
      for (const { id, location } of page) if (!(await isKept(location))) ids.push(id);
      const gone = await this.db.query`
        WITH gone AS (DELETE FROM sources WHERE id = ANY(${ids}::int[]) AND ${isSpent} RETURNING id),
          days AS (DELETE FROM source_days WHERE source IN (TABLE gone))
        TABLE gone`;
      [afterId, count] = [page[page.length - 1].id, count + gone.length];
    }
  }
}
