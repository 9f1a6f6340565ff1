import type { Span } from '@ionogrid/gnss';
import { type RawBuilder, sql } from 'kysely';

/** `pg` would write a bare array as a PostgreSQL array. jsonb cannot hold a NUL, which a damaged file may. */
export function json(value: unknown): RawBuilder<unknown> {
  const text = JSON.stringify(value)?.replace(/\\(u0000|.)/g, (escape, code) => (code === 'u0000' ? '?' : escape));
  return sql`${text ?? null}::jsonb`;
}

/** A value as it will come back from a jsonb column, so that the two can be compared. */
export function asStored<T>(value: T): T {
  return JSON.parse(JSON.stringify(value)) as T;
}

export function time(seconds: number): RawBuilder<unknown> {
  return sql`to_timestamp(${seconds})`;
}

/** The condition that a column's time lies in one of the spans. */
export function within(column: string, spans: Span[]): RawBuilder<unknown> {
  const tests = spans.map(
    ({ fromS, toS }) => sql`${sql.ref(column)} >= ${time(fromS)} AND ${sql.ref(column)} < ${time(toS)}`,
  );
  return sql`(${sql.join([sql`false`, ...tests], sql` OR `)})`;
}

export function secondsOf(column: string): RawBuilder<unknown> {
  return sql`date_part('epoch', ${sql.ref(column)})`;
}

export function bytesOf(array: ArrayBufferView): Buffer {
  return Buffer.from(array.buffer, array.byteOffset, array.byteLength);
}

/** A copy of its own: a small Buffer shares a pool, which is unaligned, and would all be sent to a worker thread. */
export function ownBuffer(bytes: Uint8Array): ArrayBuffer {
  return new Uint8Array(bytes).buffer;
}
