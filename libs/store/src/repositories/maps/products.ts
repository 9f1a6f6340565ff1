import type { Grid, IonexLayout, Span, System } from '@ionogrid/gnss';
import type { ProfileName, Thresholds } from '@ionogrid/ionosphere';
import { Injectable } from '@nestjs/common';
import { Database, type Session } from '../../database';
import { json } from '../../sql-values';

export interface MapSettings {
  grid: Grid;
  cadenceMinutes: number;
  systems: System[];
  exclude: string[];
}

/** What it adds has no bearing on the maps. */
export interface ProductSettings extends MapSettings {
  /** Set if the layered model is turned off. */
  layered?: false;
  /** The most rays in one of its solves, if that is limited. */
  layeredRays?: number;
  /** Those of the levels that differ from the usual ones. */
  thresholds?: Partial<Thresholds>;
}

export interface Output {
  folder: string;
  pictures: boolean;
  /** A picture a day with six of its maps. */
  sheets: boolean;
  ionexLayout?: IonexLayout;
  /** Set if only one machine has the folder. */
  host?: string;
}

/** A series of maps: one region under one profile. */
export interface Product {
  id: number;
  region: string;
  profile: ProfileName;
  settings: ProductSettings;
  /** Whether it follows new data, as a configured region's does. */
  live: boolean;
  /** A run's epochs, on UTC. */
  span: Span | null;
  output: Output | null;
}

export type NewProduct = Omit<Product, 'id' | 'live'>;

/** A choice of products. What it leaves out may be anything. */
export interface Scope {
  region?: string;
  profile?: string;
}

export function isIn({ region, profile }: Scope, product: Scope): boolean {
  return (region ?? product.region) === product.region && (profile ?? product.profile) === product.profile;
}

@Injectable()
export class Products {
  constructor(private readonly db: Database) {}

  async save({ region, profile, settings, span, output }: NewProduct, session: Session = this.db): Promise<Product> {
    // Products are listed in the order that they were saved, within one transaction too.
    const [product] = await session.query<Product>`
      INSERT INTO products (region, profile, settings, live, span, output, saved_at)
      VALUES (${region}, ${profile}, ${json(settings)}, ${!span}, ${json(span ?? undefined)}, ${json(output ?? undefined)}, clock_timestamp())
      ON CONFLICT (region, profile) DO UPDATE
      SET (settings, live, span, output, saved_at) = (excluded.settings, excluded.live, excluded.span, excluded.output, excluded.saved_at)
      RETURNING *`;
    return product;
  }

  async get(id: number): Promise<Product> {
    const product = await this.db.first<Product>`SELECT * FROM products WHERE id = ${id}`;
    if (!product) throw new Error(`There is no product ${id}.`);
    return product;
  }

  live(): Promise<Product[]> {
    return this.db.query`SELECT * FROM products WHERE live ORDER BY id`;
  }

  /** Those that a change of data must reach: the live ones, and those that an operator's withdrawal or replay names. */
  following(batches: number[], session: Session = this.db): Promise<Product[]> {
    return session.query`
      SELECT * FROM products WHERE live OR id IN (
        SELECT jsonb_array_elements_text(request->'products')::int FROM batches WHERE id = ANY(${batches}::int[]))
      ORDER BY id`;
  }

  withIds(ids: number[], session: Session = this.db): Promise<Product[]> {
    return session.query`SELECT * FROM products WHERE id = ANY(${ids}::int[])`;
  }

  all(): Promise<Product[]> {
    return this.db.query`SELECT * FROM products ORDER BY id`;
  }

  /** In the order that the SQL functions try them. */
  bestFirst({ region, profile }: Scope): Promise<Product[]> {
    return this.db.query`SELECT * FROM products_named(${region ?? null}, ${profile ?? null})`;
  }

  /** A product that has left the configuration keeps its maps, and gets no new ones. */
  async retireAllBut(session: Session, kept: number[]): Promise<void> {
    await session.query`UPDATE products SET live = false WHERE live AND id <> ALL(${kept}::int[])`;
  }
}
