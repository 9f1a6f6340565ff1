import { DAY_S, floorTo, isoDate } from '@ionogrid/gnss';
import { type Kysely, sql } from 'kysely';
import { LRUCache } from 'lru-cache';

/** The partitioned tables with their columns of time, by the setting of retention that they come under. */
export const PARTITIONED = {
  observations: {
    observations: 'slot',
    ephemerides: 'gps_time',
    orbit_deliveries: 'day',
    skies: 'slot',
    arcs: 'slot',
    pierce_points: 'slot',
    bias_windows: 'start',
    layered_bias_windows: 'start',
  },
  maps: {
    maps: 'epoch',
    bias_solutions: 'valid_from',
    layered_bias_solutions: 'valid_from',
    layered_models: 'epoch',
    layered_fields: 'epoch',
  },
};

export type RetentionGroup = keyof typeof PARTITIONED;
export type PartitionedTable = keyof typeof PARTITIONED.observations | keyof typeof PARTITIONED.maps;

/** Retention may drop a partition, so one is taken to exist only for less time than a failed job is retried. */
const TRUST_MS = 5000;

export class MissingPartition extends Error {
  constructor(
    readonly table: PartitionedTable,
    readonly timeS: number,
  ) {
    super(`The table ${table} has no partition for ${isoDate(timeS)}.`);
  }
}

/** Makes partitions outside the transactions that need them, so that their locks are gone at once. */
export class Partitions {
  private readonly seen = new LRUCache<string, true>({ max: 1000, ttl: TRUST_MS });

  /** Throws a MissingPartition. */
  async check(db: Kysely<unknown>, table: PartitionedTable, timeS: number): Promise<void> {
    const key = `${table} ${floorTo(timeS, DAY_S)}`;
    if (this.seen.has(key)) return;
    const { rows } = await sql`SELECT WHERE has_partition(${table}, ${isoDate(timeS)})`.execute(db);
    if (!rows.length) throw new MissingPartition(table, timeS);
    this.seen.set(key, true);
  }

  /** Makes those of the table's whole group, so that a transaction is not repeated for each. */
  async make(db: Kysely<unknown>, table: PartitionedTable, timeS: number): Promise<void> {
    for (const own of Object.keys(table in PARTITIONED.maps ? PARTITIONED.maps : PARTITIONED.observations))
      await sql`SELECT ensure_partition(${own}, ${isoDate(timeS)})`.execute(db);
  }
}
