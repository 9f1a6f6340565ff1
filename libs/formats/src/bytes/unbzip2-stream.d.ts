declare module 'unbzip2-stream/lib/bzip2.js' {
  /** Gives the next `count` bits; `null` moves on to a whole byte. */
  type Bits = (count: number | null) => number;

  const decoder: {
    /** Gives the block size in units of 100,000 bytes. */
    header(bits: Bits): number;
    /** Decodes one block and gives the running checksum, or `null` at the end of the stream. */
    decompress(bits: Bits, put: (byte: number) => void, work: Int32Array, size: number, crc: number): number | null;
  };
  export default decoder;
}
