import { Injectable } from '@nestjs/common';
import { sql } from 'kysely';
import { Database, Session } from '../../database';

export interface Publication {
  name: string;
  sha256: string;
  /** For a picture, the map's revision and the colour scale, as JSON. */
  madeFrom: string;
}

export interface StoredPublication extends Publication {
  /** Of the content that was last about to be written. */
  nextSha256: string | null;
}

/** The files that ionogrid has written. It removes no others. */
@Injectable()
export class Publications {
  constructor(private readonly db: Database) {}

  /** Noted outside the job's transaction, so that a crash cannot leave a file that is not known as ours. */
  async expect(product: number, name: string, sha256: string): Promise<void> {
    await this.db.query`
      INSERT INTO publications (product, name, sha256, made_from, published_at, next_sha256)
      VALUES (${product}, ${name}, '', '', '-infinity', ${sha256})
      ON CONFLICT (product, name) DO UPDATE SET next_sha256 = excluded.next_sha256`;
  }

  async record(session: Session, product: number, { name, sha256, madeFrom }: Publication): Promise<void> {
    await session.query`
      INSERT INTO publications (product, name, sha256, made_from) VALUES (${product}, ${name}, ${sha256}, ${madeFrom})
      ON CONFLICT (product, name) DO UPDATE
      SET (sha256, made_from, published_at) = (excluded.sha256, excluded.made_from, now())`;
  }

  async forget(session: Session, product: number, name: string): Promise<void> {
    await session.query`DELETE FROM publications WHERE product = ${product} AND name = ${name}`;
  }

  /** Until the transaction ends, no other job writes or removes the product's files. */
  async takeTurn(session: Session, product: number): Promise<void> {
    await session.query`SELECT pg_advisory_xact_lock(${product}::int, -2)`;
  }

  /** Those whose names start in one of these ways. */
  startingWith(product: number, starts: string[], session: Session = this.db): Promise<StoredPublication[]> {
    const tests = starts.map((start) => sql`name COLLATE "C" BETWEEN ${start} AND ${`${start}~`}`);
    return session.query`
      SELECT name, sha256, next_sha256 AS "nextSha256", made_from AS "madeFrom" FROM publications
      WHERE product = ${product} AND (${sql.join(tests, sql` OR `)})`;
  }

  /** Whether a product that was set up later writes a file of that name into the same folder. */
  async isTakenOver(session: Session, product: number, name: string): Promise<boolean> {
    const later = await session.query`
      SELECT FROM products AS own, products AS other JOIN publications ON product = other.id
      WHERE own.id = ${product} AND name = ${name} AND other.saved_at > own.saved_at AND other.output->'folder' = own.output->'folder'`;
    return later.length > 0;
  }

  async namesInBatch(product: number, batch: number): Promise<string[]> {
    const rows = await this.db.query<{ name: string }>`
      SELECT name FROM publications
      WHERE product = ${product} AND published_at >= (SELECT created_at FROM batches WHERE id = ${batch}) ORDER BY name`;
    return rows.map((row) => row.name);
  }
}
