import type { ObservationBlock } from '@ionogrid/gnss';
import { packBlock, type PackedBlock, type PackedTracks, unpackBlock } from './observations';
import type { PackedTail } from './series';

/** A stream's block. Its newest samples are packed apart, so that adding one does not touch the settled ones. */
export interface GrowingBlock extends PackedBlock {
  /** Empty, or with every track from its last settled sample on: a loss of lock may yet flag that one. */
  tail?: PackedTracks;
}

export const EMPTY_TAIL: PackedTracks = { parts: [], samples: new Uint8Array(0) };

/** `block` has every track of `earlier`, each from its latest sample there on. */
export function grown(earlier: GrowingBlock, block: ObservationBlock): GrowingBlock {
  const { parts, samples, ...rest } = packBlock(block, earlier.tail);
  return { ...rest, parts: earlier.parts, samples: earlier.samples, tail: { parts, samples } };
}

/** The same bytes as if the block had been packed at once. */
export function folded({ tail, ...settled }: GrowingBlock): PackedBlock {
  return tail?.parts.length ? packBlock(unpackBlock({ ...settled, ...tail }), settled) : settled;
}

/** The tail alone, as a block of its own. */
export function unpackBlockTail({
  partsJson,
  ...block
}: Omit<ObservationBlock, 'tracks'> & PackedTail): ObservationBlock {
  return unpackBlock({ ...block, parts: JSON.parse(partsJson) });
}
