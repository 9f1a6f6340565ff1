import type { CompiledQuery } from 'kysely';
import { once } from 'node:events';
import { escapeLiteral, type PoolClient } from 'pg';
import { to as copyTo } from 'pg-copy-streams';

/* `pg` takes results only as text, in which bytes are hexadecimal. COPY gives them as they are, for half the work. */

/** The signature, the flags, and the length of the header's extension, which is empty (PostgreSQL manual, COPY). */
const HEADER_BYTES = 19;

function literalOf(value: unknown): string {
  if (typeof value === 'string' || typeof value === 'number') return escapeLiteral(String(value));
  if (!Array.isArray(value)) throw new TypeError('COPY takes only text, numbers and lists of them.');
  return escapeLiteral(`{${value.map((item) => `"${String(item).replace(/["\\]/g, '\\$&')}"`).join()}}`);
}

/** A row is a count of fields, and each field's length and bytes. The last has a count of −1. */
function rowAt(bytes: Buffer, start: number): { fields: Buffer[]; end: number } | undefined {
  if (start + 2 > bytes.length) return undefined;
  const fields: Buffer[] = [];
  let end = start + 2;
  while (fields.length < bytes.readInt16BE(start)) {
    if (end + 4 > bytes.length) return undefined;
    const first = end + 4;
    end = first + Math.max(0, bytes.readInt32BE(end));
    fields.push(bytes.subarray(first, end));
  }
  return end > bytes.length ? undefined : { fields, end };
}

/** `rowOf` must copy what it keeps of the fields, and must not throw. COPY takes no parameters, so they go in as quoted literals. */
export async function copyRows<Row>(
  client: PoolClient,
  select: CompiledQuery,
  rowOf: (fields: Buffer[]) => Row,
): Promise<Row[]> {
  const text = select.sql.replace(/\$(\d+)/g, (_, number) => literalOf(select.parameters[number - 1]));
  const rows: Row[] = [];
  let [rest, at]: [Buffer, number] = [Buffer.alloc(0), HEADER_BYTES];
  const stream = client.query(copyTo(`COPY (${text}) TO STDOUT (FORMAT binary)`)).on('data', (chunk: Buffer) => {
    const bytes = rest.length ? Buffer.concat([rest, chunk]) : chunk;
    for (let row; (row = rowAt(bytes, at)); at = row.end) if (row.fields.length) rows.push(rowOf(row.fields));
    [rest, at] = [bytes.subarray(at), Math.max(0, at - bytes.length)];
  });
  await once(stream, 'end');
  return rows;
}
