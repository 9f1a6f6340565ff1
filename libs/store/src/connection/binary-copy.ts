import type { CompiledQuery } from 'kysely';
import { escapeLiteral, type PoolClient, Query } from 'pg';

/* `pg` takes results only as text, in which bytes are hexadecimal. COPY gives them as they are, for half the work. */

/** The signature, the flags, and the length of the header's extension, which is empty (PostgreSQL manual, COPY). */
const HEADER_BYTES = 19;

function literalOf(value: unknown): string {
  if (typeof value === 'string' || typeof value === 'number') return escapeLiteral(String(value));
  if (!Array.isArray(value)) throw new TypeError('COPY takes only text, numbers and lists of them.');
  return escapeLiteral(`{${value.map((item) => `"${String(item).replace(/["\\]/g, '\\$&')}"`).join()}}`);
}

/** Each message is a row: a count of fields, and each field's length and bytes. The last has a count of −1. */
class CopyQuery<Row> extends Query {
  readonly copied: Row[] = [];
  private skippedBytes = HEADER_BYTES;

  constructor(
    text: string,
    private readonly rowOf: (fields: Buffer[]) => Row,
  ) {
    super(text);
  }

  handleCopyData({ chunk }: { chunk: Buffer }): void {
    const count = chunk.readInt16BE(this.skippedBytes);
    const fields: Buffer[] = [];
    for (let at = this.skippedBytes + 2; fields.length < count;) {
      const end = at + 4 + Math.max(0, chunk.readInt32BE(at));
      fields.push(chunk.subarray(at + 4, end));
      at = end;
    }
    this.skippedBytes = 0;
    if (count > 0) this.copied.push(this.rowOf(fields));
  }
}

/** `rowOf` must copy what it keeps of the fields, and must not throw. COPY takes no parameters, so they go in as quoted literals. */
export function copyRows<Row>(
  client: PoolClient,
  select: CompiledQuery,
  rowOf: (fields: Buffer[]) => Row,
): Promise<Row[]> {
  const text = select.sql.replace(/\$(\d+)/g, (_, number) => literalOf(select.parameters[number - 1]));
  const query = new CopyQuery(`COPY (${text}) TO STDOUT (FORMAT binary)`, rowOf);
  return new Promise((resolve, reject) =>
    client.query(query.on('error', reject).on('end', () => resolve(query.copied))),
  );
}
