import type { Satellite } from '@ionogrid/gnss';
import {
  disagreementsOf,
  type LevelCheckpoint,
  levelCheckpoint,
  levelSlot,
  levelTail,
  type OpenArcs,
} from '@ionogrid/ionosphere';
import { packArcs, packTail, type SettledParts, settledPartsOf, unpackBlock, unpackBlockTail } from '@ionogrid/packing';
import type { LevelledArcs, LevelledArcTail, StoredBlock, StoredBlockTail } from '@ionogrid/store';

interface LevelInput {
  blocks: StoredBlock[];
  carried: OpenArcs;
  channels: Record<Satellite, number | undefined>;
}

interface TailInput extends Pick<LevelInput, 'channels'> {
  blocks: StoredBlockTail[];
  checkpoint?: string;
}

interface Checkpoint extends LevelCheckpoint {
  settled: SettledParts;
  /** The settled bytes of the blocks that it rests on. */
  blockBytes: number;
}

function bytesIn(blocks: { settledBytes: number }[]): number {
  return blocks.reduce((sum, { settledBytes }) => sum + settledBytes, 0);
}

function levelArcs({ blocks, carried, channels }: LevelInput): LevelledArcs | undefined {
  if (!blocks.length) return undefined;
  const unpacked = blocks.map((block) => ({ ...block, ...unpackBlock(block) }));
  const disagreements = disagreementsOf(unpacked.filter(({ setAside }) => setAside !== 'clash'));
  const slot = levelSlot(unpacked, carried, channels);
  const [{ openArcs, withoutChannel, account }, packed] = [slot, packArcs(slot.parts)];
  const reached = blocks.some(({ hasTail }) => hasTail) ? levelCheckpoint(unpacked, carried, slot) : undefined;
  const checkpoint =
    reached &&
    JSON.stringify({ ...reached, settled: settledPartsOf(packed), blockBytes: bytesIn(blocks) } satisfies Checkpoint);
  return { openArcs, withoutChannel, account, disagreements, checkpoint, ...packed };
}

function levelArcTail({ blocks, channels, ...input }: TailInput): LevelledArcTail | undefined {
  if (!input.checkpoint || blocks.some(({ withdrawn }) => withdrawn)) return undefined;
  const checkpoint: Checkpoint = JSON.parse(input.checkpoint);
  // A tail may have been folded since this job began.
  if (checkpoint.blockBytes !== bytesIn(blocks)) return undefined;
  const tail = levelTail(blocks.map(unpackBlockTail), checkpoint, channels);
  if (!tail) return undefined;
  const { parts, ...rest } = tail;
  return { ...rest, ...packTail(checkpoint.settled, packArcs(parts)) };
}

export const levelerTasks = {
  levelArcs: (inputs: LevelInput[]) => inputs.map(levelArcs),
  levelArcTails: (inputs: TailInput[]) => inputs.map(levelArcTail),
};
