import { hullOf, type Span, widenedBy } from '@ionogrid/gnss';
import { type BiasOwner, type BiasSolution, type BiasSystem, type Follower, NO_BIASES } from '@ionogrid/ionosphere';
import { Injectable } from '@nestjs/common';
import { type RawBuilder, sql } from 'kysely';
import { LRUCache } from 'lru-cache';
import { Database, type Session } from '../../database';
import { type PartitionedTable } from '../../partitions';
import { bytesOf, json, ownBuffer, secondsOf, time, within } from '../../sql-values';
import type { MapSettings, Product } from '../maps/products';
import { type ServedSpan } from '../inputs/published-biases';

export interface BiasWindow {
  startS: number;
  system: BiasSystem;
}

/** A symmetric matrix is stored as its lower half, row after row. */
function lowerHalf(matrix: Float64Array, size: number): Buffer {
  return Buffer.concat(
    Array.from({ length: size }, (_, row) => bytesOf(matrix.subarray(row * size, row * size + row + 1))),
  );
}

function symmetricFrom(half: Float64Array, size: number): Float64Array {
  const matrix = new Float64Array(size * size);
  for (let row = 0, at = 0; row < size; row++) {
    for (let column = 0; column <= row; column++)
      matrix[row * size + column] = matrix[column * size + row] = half[at++];
  }
  return matrix;
}

function windowSettings({ grid, systems, exclude }: MapSettings): RawBuilder<unknown> {
  return json({ grid, systems, exclude });
}

/** The maps' bias windows and solutions. */
@Injectable()
export class Biases {
  protected readonly windowsTable: PartitionedTable = 'bias_windows';
  protected readonly solutionsTable: PartitionedTable = 'bias_solutions';
  private readonly solutions = new LRUCache<string, { version: string; solution: BiasSolution }>({ max: 4 });

  constructor(private readonly db: Database) {}

  /** Says whether there is a window, or was one. */
  async replaceWindow(
    session: Session,
    { id: product, settings }: Product,
    startS: number,
    system: BiasSystem | undefined,
  ): Promise<boolean> {
    const old =
      await session.query`DELETE FROM ${sql.id(this.windowsTable)} WHERE product = ${product} AND start = ${time(startS)} RETURNING 1`;
    if (!system) return old.length > 0;
    await session.ensurePartition(this.windowsTable, startS);
    const bytes = Buffer.concat([bytesOf(system.rightSide), lowerHalf(system.matrix, system.owners.length)]);
    await session.query`
      INSERT INTO ${sql.id(this.windowsTable)} (start, product, owners, followers, system, made_with)
      VALUES (${time(startS)}, ${product}, ${json(system.owners)}, ${json(system.followers ?? [])}, ${bytes}, ${windowSettings(settings)})`;
    return true;
  }

  /** The starts of the windows in a span that were reduced with the product's present settings. */
  async upToDateIn({ id, settings }: Product, span: Span): Promise<number[]> {
    const rows = await this.db.query<{ startS: number }>`
      SELECT ${secondsOf('start')} AS "startS" FROM ${sql.id(this.windowsTable)}
      WHERE product = ${id} AND ${within('start', [span])} AND made_with = ${windowSettings(settings)}`;
    return rows.map((row) => row.startS);
  }

  /** The times of the solutions in a span that rest on any data. */
  async solvedTimes(session: Session, product: number, span: Span): Promise<number[]> {
    const rows = await session.query<{ fromS: number }>`
      SELECT ${secondsOf('valid_from')} AS "fromS" FROM ${sql.id(this.solutionsTable)}
      WHERE product = ${product} AND ${within('valid_from', [span])} AND windows > 0`;
    return rows.map((row) => row.fromS);
  }

  /** The times of the solutions that hold any of these satellites or stations, within its span. */
  async timesHolding(session: Session, product: number, served: ServedSpan[]): Promise<number[]> {
    const rows = await session.query<{ fromS: number }>`
      SELECT solved_s AS "fromS" FROM ${sql.id(this.solutionsTable)}, date_part('epoch', valid_from) AS solved_s
      WHERE product = ${product} AND ${within('valid_from', [widenedBy(hullOf(served), 1)])} AND EXISTS (
        SELECT FROM jsonb_array_elements(biases) AS bias
        JOIN jsonb_to_recordset(${json(served)}) AS served(id text, "fromS" float8, "toS" float8) ON served.id = bias->>'id'
        WHERE solved_s BETWEEN "fromS" AND "toS") ORDER BY 1`;
    return rows.map((row) => row.fromS);
  }

  async windowsStartingIn(product: number, span: Span): Promise<BiasWindow[]> {
    const rows = await this.db.query<{ startS: number; owners: BiasOwner[]; followers: Follower[]; system: Buffer }>`
      SELECT ${secondsOf('start')} AS "startS", owners, followers, system FROM ${sql.id(this.windowsTable)}
      WHERE product = ${product} AND ${within('start', [span])} ORDER BY start`;
    return rows.map(({ startS, owners, followers, system }) => {
      const numbers = new Float64Array(ownBuffer(system));
      const matrix = symmetricFrom(numbers.subarray(owners.length), owners.length);
      return { startS, system: { owners, followers, rightSide: numbers.slice(0, owners.length), matrix } };
    });
  }

  /** Says whether anything changed. */
  async saveSolution(session: Session, product: number, fromS: number, solution: BiasSolution): Promise<boolean> {
    await session.ensurePartition(this.solutionsTable, fromS);
    const { source, windows, biases, covarianceNs2 } = solution;
    const changed = await session.query`
      INSERT INTO ${sql.id(this.solutionsTable)} AS old (valid_from, product, source, windows, biases, covariance)
      VALUES (${time(fromS)}, ${product}, ${source}, ${windows}, ${json(biases)},
        ${lowerHalf(covarianceNs2, Math.sqrt(covarianceNs2.length))})
      ON CONFLICT (product, valid_from) DO UPDATE
      SET (source, windows, biases, covariance) = (excluded.source, excluded.windows, excluded.biases, excluded.covariance)
      WHERE (old.biases, old.covariance) IS DISTINCT FROM (excluded.biases, excluded.covariance)
      RETURNING 1`;
    return changed.length > 0;
  }

  /** Callers must not change it. A large network's is costly to read, so it is kept until its row changes. */
  async solution(product: number, fromS: number): Promise<BiasSolution> {
    const key = `${product} ${fromS}`;
    const kept = this.solutions.get(key);
    const isStale = sql`xmin::text IS DISTINCT FROM ${kept?.version ?? null}`;
    const row = await this.db.first<Omit<BiasSolution, 'covarianceNs2'> & { covariance: Buffer; version: string }>`
      SELECT xmin::text AS version, source, windows, CASE WHEN ${isStale} THEN biases END AS biases,
        CASE WHEN ${isStale} THEN covariance END AS covariance
      FROM ${sql.id(this.solutionsTable)} WHERE product = ${product} AND valid_from = ${time(fromS)}`;
    if (!row) return NO_BIASES;
    if (row.version === kept?.version) return kept.solution;
    const { covariance, version, ...rest } = row;
    const half = new Float64Array(ownBuffer(covariance));
    const solution = { ...rest, covarianceNs2: symmetricFrom(half, Math.floor(Math.sqrt(2 * half.length))) };
    this.solutions.set(key, { version, solution });
    return solution;
  }
}

/** The layered model's DCBs. They differ from the map's by a common offset, so the two are never mixed. */
@Injectable()
export class LayeredBiasRecords extends Biases {
  protected override readonly windowsTable = 'layered_bias_windows';
  protected override readonly solutionsTable = 'layered_bias_solutions';
}
