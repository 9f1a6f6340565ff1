import type { Grid, Span } from '@ionogrid/gnss';
import type { Assessment, LayerName, ProfileName } from '@ionogrid/ionosphere';
import { Injectable } from '@nestjs/common';
import { sql } from 'kysely';
import { Database } from '../../database';
import { secondsOf, time, within } from '../../sql-values';
import { mappedStretches } from '../../stored-days';
import type { Provenance } from './maps';
import type { Product } from './products';

export interface ListedProduct extends Pick<Product, 'id' | 'region' | 'profile' | 'live' | 'settings'> {
  firstEpochUtcS: number | null;
  latestEpochUtcS: number | null;
  latestRevision: number | null;
  /** In the newest map. */
  newestDataUtcS: number | null;
}

export interface ListedStation {
  station: string;
  longName: string | null;
  name: string | null;
  latitudeDeg: number | null;
  longitudeDeg: number | null;
  heightM: number | null;
  receiver: string | null;
  lastObservationUtcS: number | null;
}

/** A place in the list of maps, which runs by falling epoch and then by product. */
export interface MapCursor {
  epochUtcS: number;
  product: number;
}

export interface ListedMap extends MapCursor {
  region: string;
  profile: ProfileName;
  revision: number;
  quality: Provenance['quality'];
  stationCount: number;
  newestDataUtcS: number | null;
  level: number | null;
}

/** A map with all that is stored of it. */
export interface WholeMap {
  region: string;
  profile: ProfileName;
  epochUtcS: number;
  revision: number;
  createdUtcS: number;
  grid: Grid;
  layers: Record<LayerName, (number | null)[] | null>;
  rays: [
    station: string,
    satellite: string,
    latDeg: number,
    lonDeg: number,
    elevationDeg: number,
    rotiTecuPerMin: number | null,
    detrendedTecu?: number | null,
  ][];
  provenance: Provenance;
  newestDataUtcS: number | null;
  /** Null for an earlier revision, and for a map of release 0.1.0. */
  assessment: Omit<Assessment, 'area'> | null;
}

const LAYERS = sql`json_build_object('vtecTecu', vtec_tecu, 'sigmaTecu', sigma_tecu, 'rotiTecuPerMin', roti_tecu_per_min,
          'northGradientMtecuPerKm', north_gradient_mtecu_per_km, 'eastGradientMtecuPerKm', east_gradient_mtecu_per_km,
          'departureTecu', departure_tecu, 'detrendedTecu', detrended_tecu)`;

/** What there is to be read: products, stations and maps. */
@Injectable()
export class Catalogue {
  constructor(private readonly db: Database) {}

  /** The default comes first. */
  products(): Promise<ListedProduct[]> {
    return this.db.query`
      SELECT id, region, profile, live, settings, ${secondsOf('oldest.epoch')} AS "firstEpochUtcS",
        ${secondsOf('newest.epoch')} AS "latestEpochUtcS", newest.revision AS "latestRevision", newest.newest_data_s AS "newestDataUtcS"
      FROM products
      LEFT JOIN oldest_map(id) AS oldest ON true LEFT JOIN newest_map(id) AS newest ON true
      ORDER BY newest.epoch IS NULL, live DESC, array_position(ARRAY['realtime', 'final', 'paper'], profile), saved_at DESC, id`;
  }

  stations(): Promise<ListedStation[]> {
    return this.db.query`
      SELECT id AS station, long_name AS "longName", name, latitude_deg AS "latitudeDeg", longitude_deg AS "longitudeDeg", height_m AS "heightM",
        receiver, ${secondsOf('last_observation')} AS "lastObservationUtcS"
      FROM stations ORDER BY id`;
  }

  async maps(products: number[], span: Span, limit: number, after?: MapCursor): Promise<ListedMap[]> {
    const toS = Math.min(span.toS, (after?.epochUtcS ?? Infinity) + 1);
    const maps: ListedMap[] = [];
    for (const stretch of (await mappedStretches(this.db, products, { ...span, toS })).reverse()) {
      if (maps.length < limit) maps.push(...(await this.mapsIn(products, stretch, limit - maps.length, after)));
    }
    return maps;
  }

  private mapsIn(products: number[], span: Span, limit: number, after?: MapCursor): Promise<ListedMap[]> {
    const isAfter = after
      ? sql`epoch <= ${time(after.epochUtcS)} AND (epoch < ${time(after.epochUtcS)} OR product > ${after.product})`
      : sql`true`;
    return this.db.query`
      SELECT product, region, profile, ${secondsOf('epoch')} AS "epochUtcS", revision, provenance->>'quality' AS quality,
        jsonb_array_length(provenance->'stations') AS "stationCount", newest_data_s AS "newestDataUtcS",
        (SELECT level FROM map_levels AS own WHERE (own.product, own.epoch) = (newest.product, newest.epoch)) AS level
      FROM products, LATERAL (
        SELECT product, epoch, revision, provenance, newest_data_s FROM maps
        WHERE product = products.id AND is_current AND ${within('epoch', [span])} AND ${isAfter}
        ORDER BY epoch DESC LIMIT ${limit}) AS newest
      WHERE id = ANY(${products}::int[]) ORDER BY epoch DESC, product LIMIT ${limit}`;
  }

  async layers(
    product: number,
    { epochUtcS, revision }: Pick<WholeMap, 'epochUtcS' | 'revision'>,
  ): Promise<WholeMap['layers']> {
    const row = await this.db.first<Pick<WholeMap, 'layers'>>`
      SELECT ${LAYERS} AS layers FROM maps WHERE product = ${product} AND epoch = ${time(epochUtcS)} AND revision = ${revision}`;
    if (!row) throw new Error('A map was dropped while it was being read. Ask again.');
    return row.layers;
  }

  /** The current revision, unless one is named. */
  map(product: number, epochUtcS: number, revision?: number): Promise<WholeMap | undefined> {
    return this.db.first`
      SELECT region, profile, ${secondsOf('epoch')} AS "epochUtcS", revision, ${secondsOf('created_at')} AS "createdUtcS",
        grid, rays, provenance, newest_data_s AS "newestDataUtcS",
        (SELECT json_build_object('level', level, 'indices', indices, 'reasons', reasons) FROM map_levels AS own
          WHERE (own.product, own.epoch) = (maps.product, maps.epoch) AND is_current) AS assessment,
        ${LAYERS} AS layers
      FROM maps JOIN products ON id = product
      WHERE product = ${product} AND epoch = ${time(epochUtcS)}
        AND ${revision === undefined ? sql`is_current` : sql`revision = ${revision}`}`;
  }
}
