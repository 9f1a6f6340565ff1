/** Room for a few tracks of a slot. The C library keeps blocks of this size for reuse, and gives far larger ones back. */
const BLOCK_LENGTH = 4096;

/** Hands out series of zeros as views of a few blocks, since allocating each would cost more than filling it. */
export class Columns {
  private block = new ArrayBuffer(0);
  private usedBytes = 0;

  one(length: number): Float64Array {
    const bytes = Float64Array.BYTES_PER_ELEMENT * length;
    if (this.usedBytes + bytes > this.block.byteLength) {
      this.block = new ArrayBuffer(Math.max(bytes, Float64Array.BYTES_PER_ELEMENT * BLOCK_LENGTH));
      this.usedBytes = 0;
    }
    this.usedBytes += bytes;
    return new Float64Array(this.block, this.usedBytes - bytes, length);
  }

  take(count: number, length: number): Float64Array[] {
    const columns: Float64Array[] = [];
    while (columns.length < count) columns.push(this.one(length));
    return columns;
  }
}

/** Most often it is the whole column, which needs no new view. */
export function partOf(column: Float64Array, first: number, end: number): Float64Array {
  return first === 0 && end === column.length ? column : column.subarray(first, end);
}
