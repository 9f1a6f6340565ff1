import { Injectable } from '@nestjs/common';
import { sql } from 'kysely';
import { Database } from '../../database';
import { json } from '../../sql-values';

/** The NOTIFY channel of each kind of event. */
export const CHANNELS = { map: 'ionogrid_maps', withdrawn: 'ionogrid_withdrawn', disturbance: 'ionogrid_disturbances' };

export interface Announcement {
  channel: string;
  /** JSON. */
  payload: string;
}

export type MapEvent = { region: string; profile: string; epoch: string; revision: number };

/** What ionogrid itself has notified in the last hour. */
@Injectable()
export class Announcements {
  constructor(private readonly db: Database) {}

  /**
   * Those committed since the snapshot that an earlier call gave; none without one. Transactions commit in any order,
   * so an id could not mark the place.
   */
  async since(snapshot?: string): Promise<{ snapshot: string; announcements: Announcement[] }> {
    const earlier = sql`${snapshot ?? null}::pg_snapshot`;
    const [row] = await this.db.query<{ snapshot: string; announcements: Announcement[] }>`
      SELECT pg_current_snapshot()::text AS snapshot,
        coalesce(json_agg(json_build_object('channel', channel, 'payload', payload) ORDER BY id), '[]') AS announcements
      FROM announcements WHERE transaction >= pg_snapshot_xmin(${earlier}) AND NOT pg_visible_in_snapshot(transaction, ${earlier})
        AND pg_visible_in_snapshot(transaction, pg_current_snapshot())`;
    return row;
  }

  /** Whether a map's revision is stored and current, and ionogrid has not lately announced it itself. */
  async isUnannounced({ region, profile, epoch, revision }: MapEvent): Promise<boolean> {
    const rows = await this.db.query`
      SELECT FROM maps JOIN products ON id = product
      WHERE (region, profile, epoch, revision) = (${region}, ${profile}, ${epoch}::timestamptz, ${revision}) AND is_current
        AND NOT EXISTS (SELECT FROM announcements
          WHERE channel = ${CHANNELS.map} AND payload::jsonb = ${json({ region, profile, epoch, revision })})`;
    return rows.length > 0;
  }

  async prune(): Promise<void> {
    await this.db.query`DELETE FROM announcements WHERE created_at < now() - interval '1 hour'`;
  }
}
