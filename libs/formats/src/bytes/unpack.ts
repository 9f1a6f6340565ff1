import { Refusal } from '../errors';
import { LIMITS } from '../limits';
import { peek, type ByteStream } from './byte-stream';
import { gunzip } from './gunzip';
import { uncompress } from './uncompress';

/** A file, or what a layer of packing holds. */
export interface Member {
  path: string;
  /** The layers taken off so far, the innermost first. */
  packing: string[];
  bytes: ByteStream;
}

const MAGIC_BYTES = 4;
const COMPRESSIONS = [
  { name: 'gzip', magic: '\x1f\x8b', open: gunzip },
  { name: 'Unix compress', magic: '\x1f\x9d', open: uncompress },
];

/** Takes off every layer of packing, known by its magic bytes. Read each member before asking for the next. */
export async function* unpack({ path, packing, bytes }: Member): AsyncGenerator<Member> {
  const [head, whole] = await peek(bytes, MAGIC_BYTES);
  const compression = COMPRESSIONS.find(({ magic }) => head.toString('latin1', 0, magic.length) === magic);
  if (!compression) return yield { path, packing, bytes: whole };
  if (packing.length === LIMITS.packingLayers) {
    throw new Refusal(`It is packed more than ${LIMITS.packingLayers} layers deep. Unpack it first.`);
  }
  yield* unpack({ path, packing: [compression.name, ...packing], bytes: compression.open(whole) });
}
