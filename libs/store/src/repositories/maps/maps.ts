import { UserError } from '@ionogrid/common';
import { DAY_S, type Grid, type Span } from '@ionogrid/gnss';
import { type AllLayers, type MapBasis, type MapValues, newestDataUtcSOf, type Ray } from '@ionogrid/ionosphere';
import { Injectable } from '@nestjs/common';
import { sql } from 'kysely';
import { Database, type Session } from '../../database';
import { json, secondsOf, time, within } from '../../sql-values';
import { mappedStretches, noteRevised } from '../../stored-days';
import { CHANNELS } from './announcements';
import type { MapSettings } from './products';

/** A map's departure is from the median of up to this many days before it. */
const MEDIAN_DAYS = 15;

const PAGE = 60;

/** What explains a map. */
export interface Provenance extends MapBasis {
  settings: MapSettings;
  biasSource: string;
  softwareVersion: string;
}

export interface NewMap {
  grid: Grid;
  layers: AllLayers;
  rays: Ray[];
  provenance: Provenance;
}

export interface StoredMap {
  epochUtcS: number;
  revision: number;
  createdUtcS: number;
  grid: Grid;
  layers: Pick<AllLayers, 'vtecTecu' | 'sigmaTecu'>;
  provenance: Provenance;
}

export type MapHead = Omit<StoredMap, 'layers'>;

export interface PastRevision
  extends Pick<StoredMap, 'epochUtcS' | 'revision' | 'createdUtcS'>, Pick<Provenance, 'settings' | 'quality'> {
  isCurrent: boolean;
  /** By station. */
  samples: Record<string, number>;
}

/** All that reading a map at a point takes. */
export interface StoredValues extends MapValues {
  revision: number;
  newestDataUtcS: number | null;
}

function rounded(value: number, decimals: number): number {
  return Math.round(value * 10 ** decimals) / 10 ** decimals;
}

function arrayOf(values: Float64Array | undefined, decimals = 2): string | null {
  return values
    ? `{${Array.from(values, (value) => (Number.isFinite(value) ? rounded(value, decimals) : 'NULL')).join()}}`
    : null;
}

/** Maps at one time of day take turns, as each enters the later ones' departures. */
async function takeTurn(session: Session, product: number, epochUtcS: number): Promise<void> {
  await session.query`SELECT pg_advisory_xact_lock(${product}::int, ${epochUtcS % DAY_S}::int)`;
}

@Injectable()
export class Maps {
  constructor(private readonly db: Database) {}

  /**
   * Makes `map` the epoch's current revision, unless it already is. Earlier ones stay. Gives the epochs whose maps
   * that changed: its own, and the later ones whose departures it enters.
   */
  async revise(session: Session, product: number, epochUtcS: number, map: NewMap | undefined): Promise<number[]> {
    const epoch = time(epochUtcS);
    const [vtec, sigma] = [arrayOf(map?.layers.vtecTecu), arrayOf(map?.layers.sigmaTecu)];
    if (map) await session.ensurePartition('maps', epochUtcS);
    await takeTurn(session, product, epochUtcS);
    const changes = await session.query<{ revision: number }>`
      UPDATE maps SET is_current = false WHERE product = ${product} AND epoch = ${epoch} AND is_current
        AND (vtec_tecu, sigma_tecu, provenance - 'softwareVersion')
          IS DISTINCT FROM (${vtec}::real[], ${sigma}::real[], ${json(map?.provenance)} - 'softwareVersion')
      RETURNING revision`;
    if (!map && changes.length)
      await session.query`SELECT announce_revision(${CHANNELS.withdrawn}, ${product}, ${epoch}, ${changes[0].revision})`;
    if (map) {
      const { rotiTecuPerMin, detrendedTecu, northGradientMtecuPerKm, eastGradientMtecuPerKm } = map.layers;
      const rays = map.rays.map(
        ({ station, satellite, latDeg, lonDeg, elevationDeg, rotiTecuPerMin, detrendedTecu }) => [
          ...[station, satellite],
          ...[
            rounded(latDeg, 2),
            rounded(lonDeg, 2),
            rounded(elevationDeg, 1),
            rounded(rotiTecuPerMin, 3),
            rounded(detrendedTecu, 3),
          ],
        ],
      );
      const added = await session.query<{ revision: number }>`
        INSERT INTO maps (epoch, product, revision, is_current, grid, provenance, vtec_tecu, sigma_tecu, roti_tecu_per_min,
          north_gradient_mtecu_per_km, east_gradient_mtecu_per_km, rays, detrended_tecu, newest_data_s)
        SELECT ${epoch}, ${product}, coalesce(max(revision), 0) + 1, true, ${json(map.grid)}, ${json(map.provenance)},
          ${vtec}::real[], ${sigma}::real[], ${arrayOf(rotiTecuPerMin, 3)}::real[],
          ${arrayOf(northGradientMtecuPerKm)}::real[], ${arrayOf(eastGradientMtecuPerKm)}::real[], ${json(rays)},
          ${arrayOf(detrendedTecu, 3)}::real[], ${newestDataUtcSOf(map.provenance)}::float8
        FROM maps WHERE product = ${product} AND epoch = ${epoch} HAVING bool_or(is_current) IS NOT TRUE
        RETURNING revision`;
      if (added[0]?.revision > 1) await noteRevised(session, epochUtcS);
      changes.push(...added);
    }
    return changes.length
      ? [...new Set([epochUtcS, ...(await this.updateDepartures(session, product, epochUtcS))])]
      : [];
  }

  /** Makes a copy of an earlier revision the current one. Gives its number, and the epochs as `revise` does. */
  async reinstate(
    session: Session,
    product: number,
    epochUtcS: number,
    earlier: number,
  ): Promise<{ revision: number; changed: number[] }> {
    const own = sql`product = ${product} AND epoch = ${time(epochUtcS)}`;
    const content = sql`epoch, product, grid, provenance, vtec_tecu, sigma_tecu, roti_tecu_per_min, north_gradient_mtecu_per_km,
      east_gradient_mtecu_per_km, rays, detrended_tecu, newest_data_s`;
    await takeTurn(session, product, epochUtcS);
    await session.query`UPDATE maps SET is_current = false WHERE ${own} AND is_current`;
    const added = await session.first<{ revision: number }>`
      INSERT INTO maps (revision, is_current, ${content})
      SELECT (SELECT max(revision) + 1 FROM maps WHERE ${own}), true, ${content} FROM maps WHERE ${own} AND revision = ${earlier}
      RETURNING revision`;
    if (!added) throw new UserError(`Revision ${earlier} of that map is no longer stored.`);
    await noteRevised(session, epochUtcS);
    return { ...added, changed: await this.updateDepartures(session, product, epochUtcS) };
  }

  /** Every revision of the maps in a span, in order, without their values. */
  history(product: number, span: Span): Promise<PastRevision[]> {
    return this.db.query`
      SELECT ${secondsOf('epoch')} AS "epochUtcS", revision, is_current AS "isCurrent", ${secondsOf('created_at')} AS "createdUtcS",
        provenance->'settings' AS settings, provenance->>'quality' AS quality,
        (SELECT coalesce(jsonb_object_agg(id, samples), '{}') FROM jsonb_to_recordset(provenance->'stations') AS (id text, samples int)) AS samples
      FROM maps WHERE product = ${product} AND ${within('epoch', [span])} ORDER BY epoch, revision`;
  }

  async current(product: number, span: Span): Promise<StoredMap[]> {
    const rows = await this.db.query<Omit<StoredMap, 'layers'> & { vtec: number[]; sigma: number[] | null }>`
      SELECT ${secondsOf('epoch')} AS "epochUtcS", revision, ${secondsOf('created_at')} AS "createdUtcS", grid, provenance,
        to_json(vtec_tecu) AS vtec, to_json(sigma_tecu) AS sigma
      FROM maps WHERE product = ${product} AND ${within('epoch', [span])} AND is_current ORDER BY epoch`;
    return rows.map(({ vtec, sigma, ...map }) => ({
      ...map,
      layers: { vtecTecu: Float64Array.from(vtec), sigmaTecu: sigma ? Float64Array.from(sigma) : undefined },
    }));
  }

  /** The current maps of a span without their values, a page at a time. */
  async *heads(product: number, span: Span): AsyncGenerator<MapHead> {
    for (const stretch of await mappedStretches(this.db, [product], span)) yield* this.headsIn(product, stretch);
  }

  private async *headsIn(product: number, span: Span): AsyncGenerator<MapHead> {
    for (let { fromS } = span; ;) {
      const page = await this.db.query<MapHead>`
        SELECT ${secondsOf('epoch')} AS "epochUtcS", revision, ${secondsOf('created_at')} AS "createdUtcS", grid, provenance FROM maps
        WHERE product = ${product} AND ${within('epoch', [{ ...span, fromS }])} AND is_current ORDER BY epoch LIMIT ${PAGE}`;
      yield* page;
      if (page.length < PAGE) return;
      fromS = page[PAGE - 1].epochUtcS + 1;
    }
  }

  /** Of the current maps in a span. */
  revisions(
    product: number,
    span: Span,
    session: Session = this.db,
  ): Promise<{ epochUtcS: number; revision: number }[]> {
    return session.query`
      SELECT ${secondsOf('epoch')} AS "epochUtcS", revision FROM maps
      WHERE product = ${product} AND ${within('epoch', [span])} AND is_current ORDER BY epoch`;
  }

  async epochs(product: number, span: Span, session?: Session): Promise<number[]> {
    return (await this.revisions(product, span, session)).map((map) => map.epochUtcS);
  }

  values(product: number, epochUtcS: number): Promise<StoredValues | undefined> {
    return this.db.first`
      SELECT grid, to_json(vtec_tecu) AS "vtecTecu", to_json(sigma_tecu) AS "sigmaTecu", revision,
        newest_data_s AS "newestDataUtcS"
      FROM maps
      WHERE product = ${product} AND epoch = ${time(epochUtcS)} AND is_current`;
  }

  provenances(product: number, span: Span): Promise<{ epochUtcS: number; revision: number; provenance: Provenance }[]> {
    return this.db.query`
      SELECT ${secondsOf('epoch')} AS "epochUtcS", revision, provenance FROM maps
      WHERE product = ${product} AND ${within('epoch', [span])} AND is_current ORDER BY epoch`;
  }

  /** The lowest and the highest VTEC, leaving out nodes that are much less sure than their map's best. */
  async rangeTecu(product: number, span: Span): Promise<[number, number]> {
    const [{ range }] = await this.db.query<{ range: [number, number] }>`
      SELECT ARRAY[coalesce(min(vtec), 0), coalesce(max(vtec), 0)] AS range
      FROM maps, LATERAL (SELECT min(sigma) AS best FROM unnest(sigma_tecu) AS sigma) AS sigmas,
        unnest(vtec_tecu, sigma_tecu) AS node(vtec, sigma)
      WHERE product = ${product} AND ${within('epoch', [span])} AND is_current AND coalesce(sigma <= 6 * best, true)`;
    return range;
  }

  /** For this map, and for the later ones whose medians it enters, unless retention has since taken a day from those. */
  private async updateDepartures(session: Session, product: number, epochUtcS: number): Promise<number[]> {
    const sameTime = (days: number[]): string[] =>
      days.map((day) => new Date((epochUtcS + day * DAY_S) * 1000).toISOString());
    const later = Array.from({ length: MEDIAN_DAYS + 1 }, (_, day) => day);
    const updated = await session.query<{ epochUtcS: number }>`
      UPDATE maps AS map SET (departure_tecu, median_days) = (
        SELECT array_agg(round((own.vtec - median)::numeric, 2) ORDER BY node), max(days)
        FROM unnest(map.vtec_tecu) WITH ORDINALITY AS own(vtec, node) JOIN (
          SELECT node, percentile_cont(0.5) WITHIN GROUP (ORDER BY vtec) AS median, count(*) AS days
          FROM maps AS past, unnest(past.vtec_tecu) WITH ORDINALITY AS nodes(vtec, node)
          WHERE past.product = ${product} AND past.is_current AND past.grid = map.grid
            AND past.epoch = ANY(${sameTime([...later.map((day) => -day), ...later])}::timestamptz[])
            AND past.epoch < map.epoch AND past.epoch >= map.epoch - ${MEDIAN_DAYS} * interval '24 hours'
          GROUP BY node) AS medians USING (node))
      WHERE product = ${product} AND is_current AND epoch = ANY(${sameTime(later)}::timestamptz[])
        AND NOT EXISTS (SELECT FROM dropped_days WHERE holding = 'maps' AND dropped_at > map.created_at AND made ? ${String(product)}
          AND day BETWEEN (map.epoch AT TIME ZONE 'UTC')::date - ${MEDIAN_DAYS}::int AND (map.epoch AT TIME ZONE 'UTC')::date - 1)
      RETURNING ${secondsOf('epoch')} AS "epochUtcS"`;
    return updated.map((row) => row.epochUtcS);
  }
}
