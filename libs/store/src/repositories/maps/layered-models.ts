import type { Field, LayeredProvenance, TileCentre, TileFields } from '@ionogrid/ionosphere';
import { Injectable } from '@nestjs/common';
import { sql } from 'kysely';
import { createHash } from 'node:crypto';
import { Database, type Session } from '../../database';
import { bytesOf, json, ownBuffer, secondsOf, time } from '../../sql-values';
import { noteRevised } from '../../stored-days';

export interface StoredTile extends TileCentre {
  /** Of its fields, which are stored under it. */
  digest: string;
  /** Of the coarse fields that carry a realtime model ahead. */
  forecastDigest?: string | null;
}

export interface NewLayeredModel {
  mapRevision: number;
  /** The first and last times of its shells. */
  firstUtcS: number;
  lastUtcS: number;
  tiles: StoredTile[];
  provenance: LayeredProvenance & { biasSource: string; softwareVersion: string };
}

export interface StoredLayeredModel extends NewLayeredModel {
  epochUtcS: number;
  revision: number;
  createdUtcS: number;
}

type FieldRow = Field & { heightKm: number; direction: number };

function rowsOf({ shells, sigmas }: TileFields): FieldRow[] {
  return [
    ...shells.map((shell) => ({ ...shell, direction: 0 })),
    ...sigmas.map((sigma, direction) => ({ ...sigma, heightKm: 0, direction })),
  ];
}

/** The finished layered models, and their tiles' fields. */
@Injectable()
export class LayeredModels {
  constructor(private readonly db: Database) {}

  /** Gives the digest that the fields are stored under. */
  async saveTile(session: Session, product: number, epochUtcS: number, tile: TileFields): Promise<string> {
    const rows = rowsOf(tile);
    const hash = createHash('sha256');
    for (const { counts, ...shape } of rows) hash.update(JSON.stringify(shape)).update(counts);
    const digest = hash.digest('base64url').slice(0, 16);
    const values = rows.map(
      (row) => sql`(${time(epochUtcS)}, ${product}, ${digest}, ${row.heightKm}, ${row.direction}, ${row.timesUtcS},
        ${row.latDeg}, ${row.lonDeg}, ${row.scaleTecu}, ${bytesOf(row.counts)})`,
    );
    await session.ensurePartition('layered_fields', epochUtcS);
    await session.query`INSERT INTO layered_fields VALUES ${sql.join(values)} ON CONFLICT DO NOTHING`;
    return digest;
  }

  /** Makes `model` the epoch's current revision, unless it already is; or leaves the epoch with none. Earlier ones stay. */
  async revise(
    session: Session,
    product: number,
    epochUtcS: number,
    model: NewLayeredModel | undefined,
  ): Promise<void> {
    const own = sql`product = ${product} AND epoch = ${time(epochUtcS)}`;
    const ofTiles = (name: keyof StoredTile): unknown[] | null =>
      (model?.tiles[0][name] ?? null) === null ? null : (model?.tiles ?? []).map((tile) => tile[name]);
    const content = sql`${model?.mapRevision ?? null}::int, ${ofTiles('digest')}::text[], ${ofTiles('forecastDigest')}::text[],
      ${ofTiles('latDeg')}::float8[],
      ${ofTiles('lonDeg')}::float8[], ${ofTiles('blendKm')}::float8[]`;
    await session.query`
      UPDATE layered_models SET is_current = false WHERE ${own} AND is_current
        AND (map_revision, digests, forecast_digests, lats_deg, lons_deg, blends_km, provenance - 'softwareVersion')
          IS DISTINCT FROM (${content}, ${json(model?.provenance)} - 'softwareVersion')`;
    if (model) {
      await session.ensurePartition('layered_models', epochUtcS);
      const added = await session.query<{ revision: number }>`
        INSERT INTO layered_models (epoch, product, revision, is_current, first_s, last_s, provenance,
          map_revision, digests, forecast_digests, lats_deg, lons_deg, blends_km)
        SELECT ${time(epochUtcS)}, ${product}, coalesce(max(revision), 0) + 1, true, ${model.firstUtcS}, ${model.lastUtcS},
          ${json(model.provenance)}, ${content}
        FROM layered_models WHERE ${own} HAVING bool_or(is_current) IS NOT TRUE RETURNING revision`;
      if (added[0]?.revision > 1) await noteRevised(session, epochUtcS);
    }
    // A draft that was overtaken leaves tiles behind.
    await session.query`
      DELETE FROM layered_fields WHERE ${own} AND digest NOT IN (SELECT unnest(digests || forecast_digests) FROM layered_models WHERE ${own})`;
  }

  /** For a map that is a copy of an earlier revision: makes a copy of that one's model the current one, or leaves none. */
  async reinstate(
    session: Session,
    product: number,
    epochUtcS: number,
    earlier: number,
    mapRevision: number,
  ): Promise<void> {
    const model = await this.model(product, epochUtcS, earlier, session);
    await this.revise(session, product, epochUtcS, model && { ...model, mapRevision });
  }

  /** The current revision, or else the newest that was solved for the given revision of the map. */
  model(
    product: number,
    epochUtcS: number,
    mapRevision?: number,
    session: Session = this.db,
  ): Promise<StoredLayeredModel | undefined> {
    return session.first`
      SELECT ${secondsOf('epoch')} AS "epochUtcS", revision, ${secondsOf('created_at')} AS "createdUtcS",
        map_revision AS "mapRevision", first_s AS "firstUtcS", last_s AS "lastUtcS", provenance,
        (SELECT json_agg(tile) FROM unnest(digests, forecast_digests, lats_deg, lons_deg, blends_km)
          AS tile(digest, "forecastDigest", "latDeg", "lonDeg", "blendKm")) AS tiles
      FROM layered_models WHERE product = ${product} AND epoch = ${time(epochUtcS)}
        AND ${mapRevision === undefined ? sql`is_current` : sql`map_revision = ${mapRevision}`}
      ORDER BY revision DESC LIMIT 1`;
  }

  async tile(product: number, epochUtcS: number, digest: string): Promise<TileFields> {
    const rows = await this.db.query<Omit<FieldRow, 'counts' | 'direction'> & { counts: Buffer }>`
      SELECT height_km AS "heightKm", times_s AS "timesUtcS", to_json(lats_deg) AS "latDeg", to_json(lons_deg) AS "lonDeg",
        scale_tecu AS "scaleTecu", counts
      FROM layered_fields WHERE product = ${product} AND epoch = ${time(epochUtcS)} AND digest = ${digest}
      ORDER BY height_km, direction`;
    if (!rows.length) throw new Error('A layered model was dropped while it was being read. Ask again.');
    const fields = rows.map((row) => ({ ...row, counts: new Int16Array(ownBuffer(row.counts)) }));
    return { shells: fields.filter((one) => one.heightKm > 0), sigmas: fields.filter((one) => one.heightKm === 0) };
  }
}
