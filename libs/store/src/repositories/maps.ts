import type { Grid, Span } from '@ionogrid/gnss';
import type { MapBasis, MapLayers } from '@ionogrid/ionosphere';
import { Injectable } from '@nestjs/common';
import { Database, json, secondsOf, type Session, time, within } from '../database';
import type { MapSettings } from './products';

/** What explains a map. */
export interface Provenance extends MapBasis {
  settings: MapSettings;
  biasSource: string;
  softwareVersion: string;
}

export interface NewMap {
  grid: Grid;
  layers: MapLayers;
  provenance: Provenance;
}

export interface StoredMap extends NewMap {
  epochUtcS: number;
  revision: number;
  createdUtcS: number;
}

function hundredths(values: ArrayLike<number>): string {
  return `{${Array.from(values, (value) => Math.round(value * 100) / 100).join()}}`;
}

@Injectable()
export class Maps {
  constructor(private readonly db: Database) {}

  /** Makes `map` the epoch's current revision, unless it already is. Earlier revisions stay. */
  async revise(session: Session, product: number, epochUtcS: number, map: NewMap | undefined): Promise<void> {
    const epoch = time(epochUtcS);
    const vtec = map ? hundredths(map.layers.vtecTecu) : null;
    if (map) await this.db.ensurePartition('maps', epochUtcS);
    await session.query`
      UPDATE maps SET is_current = false WHERE product = ${product} AND epoch = ${epoch} AND is_current
        AND (vtec_tecu, provenance - 'softwareVersion')
          IS DISTINCT FROM (${vtec}::real[], ${json(map?.provenance)} - 'softwareVersion')`;
    if (!map) return;
    await session.query`
      INSERT INTO maps (epoch, product, revision, is_current, grid, provenance, vtec_tecu)
      SELECT ${epoch}, ${product}, coalesce(max(revision), 0) + 1, true, ${json(map.grid)}, ${json(map.provenance)},
        ${vtec}::real[]
      FROM maps WHERE product = ${product} AND epoch = ${epoch} HAVING bool_or(is_current) IS NOT TRUE`;
  }

  async current(product: number, span: Span): Promise<StoredMap[]> {
    const rows = await this.db.query<Omit<StoredMap, 'layers'> & { vtec: number[] }>`
      SELECT ${secondsOf('epoch')} AS "epochUtcS", revision, ${secondsOf('created_at')} AS "createdUtcS", grid, provenance,
        to_json(vtec_tecu) AS vtec
      FROM maps WHERE product = ${product} AND ${within('epoch', [span])} AND is_current
      ORDER BY epoch`;
    return rows.map(({ vtec, ...map }) => ({ ...map, layers: { vtecTecu: Float64Array.from(vtec) } }));
  }

  provenances(product: number, span: Span): Promise<{ epochUtcS: number; provenance: Provenance }[]> {
    return this.db.query`
      SELECT ${secondsOf('epoch')} AS "epochUtcS", provenance FROM maps
      WHERE product = ${product} AND ${within('epoch', [span])} AND is_current ORDER BY epoch`;
  }

  /** The lowest and the highest VTEC. */
  async rangeTecu(product: number, span: Span): Promise<[number, number]> {
    const [{ range }] = await this.db.query<{ range: [number, number] }>`
      SELECT ARRAY[coalesce(min(vtec), 0), coalesce(max(vtec), 0)] AS range FROM maps, unnest(vtec_tecu) AS vtec
      WHERE product = ${product} AND ${within('epoch', [span])} AND is_current`;
    return range;
  }
}
