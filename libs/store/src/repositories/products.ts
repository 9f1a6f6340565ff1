import type { Grid, Span, System } from '@ionogrid/gnss';
import type { ProfileName } from '@ionogrid/ionosphere';
import { Injectable } from '@nestjs/common';
import { Database, json, type Session } from '../database';

export interface MapSettings {
  grid: Grid;
  cadenceMinutes: number;
  systems: System[];
  exclude: string[];
}

export interface Output {
  folder: string;
  pictures: boolean;
  /** A picture a day with six of its maps. */
  sheets: boolean;
  /** Set if only one machine has the folder. */
  host?: string;
}

/** A series of maps: one region under one profile. */
export interface Product {
  id: number;
  region: string;
  profile: ProfileName;
  settings: MapSettings;
  /** A run's epochs, on UTC. A product without them follows new data. */
  span: Span | null;
  output: Output | null;
}

@Injectable()
export class Products {
  constructor(private readonly db: Database) {}

  async save({ region, profile, settings, span, output }: Omit<Product, 'id'>): Promise<Product> {
    const [product] = await this.db.query<Product>`
      INSERT INTO products (region, profile, settings, span, output)
      VALUES (${region}, ${profile}, ${json(settings)}, ${json(span ?? undefined)}, ${json(output ?? undefined)})
      ON CONFLICT (region, profile) DO UPDATE
      SET (settings, span, output, saved_at) = (excluded.settings, excluded.span, excluded.output, now())
      RETURNING *`;
    return product;
  }

  async get(id: number): Promise<Product> {
    const product = await this.db.first<Product>`SELECT * FROM products WHERE id = ${id}`;
    if (!product) throw new Error(`There is no product ${id}.`);
    return product;
  }

  live(): Promise<Product[]> {
    return this.db.query`SELECT * FROM products WHERE span IS NULL ORDER BY id`;
  }

  async recordPublication(session: Session, product: number, name: string, sha256: string): Promise<void> {
    await session.query`
      INSERT INTO publications (product, name, sha256) VALUES (${product}, ${name}, ${sha256})
      ON CONFLICT (product, name) DO UPDATE SET sha256 = excluded.sha256, published_at = now()`;
  }

  async publishedInBatch(product: number, batch: number): Promise<string[]> {
    const rows = await this.db.query<{ name: string }>`
      SELECT name FROM publications
      WHERE product = ${product} AND published_at >= (SELECT created_at FROM batches WHERE id = ${batch}) ORDER BY name`;
    return rows.map((row) => row.name);
  }
}
