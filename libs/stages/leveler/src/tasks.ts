import type { Satellite } from '@ionogrid/gnss';
import { levelSlot, type OpenArcs } from '@ionogrid/ionosphere';
import { packArcs, type PackedBlock, unpackBlock } from '@ionogrid/packing';
import type { LevelledArcs } from '@ionogrid/store';

interface LevelInput {
  blocks: PackedBlock[];
  carried: OpenArcs;
  channels: Record<Satellite, number | undefined>;
}

function levelArcs({ blocks, carried, channels }: LevelInput): LevelledArcs {
  const { parts, ...rest } = levelSlot(blocks.map(unpackBlock), carried, channels);
  return { ...rest, ...packArcs(parts) };
}

export const levelerTasks = { levelArcs };
