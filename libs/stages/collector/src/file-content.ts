import type { FileReport } from '@ionogrid/formats';
import type { Ephemeris, PublishedBias } from '@ionogrid/gnss';
import { continues } from '@ionogrid/ionosphere';
import { type PackedBlock, unpackBlock } from '@ionogrid/packing';
import { type BlockKey, digestOfBiases } from '@ionogrid/store';
import { createHash } from 'node:crypto';
import { lackedBy } from './orbit-intake';
import type { Collected } from './tasks';

/** What a file has given so far. Its observations are saved as they come, and held only if they must be compared. */
export class FileContent {
  readonly keys: BlockKey[] = [];
  readonly ephemerides: Ephemeris[] = [];
  readonly biasLists: PublishedBias[][] = [];
  readonly reports: FileReport[] = [];
  private readonly blocks: PackedBlock[] = [];
  private readonly pieces = new Map<string, number>();
  private readonly hash = createHash('sha256');

  constructor(private readonly holdsBlocks: boolean) {}

  get isEmpty(): boolean {
    return !this.keys.length && !this.ephemerides.length && !this.biasLists.length;
  }

  /** Gives the block's number among those of its station and slot. */
  addBlock(block: PackedBlock): number {
    const { station, slotGpsS, parts, samples } = block;
    const piece = this.pieces.get(`${station} ${slotGpsS}`) ?? 0;
    this.pieces.set(`${station} ${slotGpsS}`, piece + 1);
    this.keys.push({ station, slotGpsS, piece });
    this.hash.update(JSON.stringify([station, block.positionM, parts])).update(samples);
    if (this.holdsBlocks) this.blocks.push(block);
    return piece;
  }

  add(reading: Exclude<Collected, { type: 'observations' }>): void {
    if (reading.type === 'report') return void this.reports.push(reading.report);
    this.hash.update(JSON.stringify(reading));
    if (reading.type === 'biases') this.biasLists.push(reading.biases);
    else if (reading.type === 'ephemerides') for (const record of reading.ephemerides) this.ephemerides.push(record);
  }

  /** Of the data alone, so it is the same under any name and any compression. */
  digest(): string {
    return this.hash.copy().digest('base64url');
  }

  /** Whether it still has all that the file had before, unchanged. */
  extends(earlier: { blocks: PackedBlock[]; ephemerides: Ephemeris[]; biases: { digest: string }[] }): boolean {
    const isKept = (old: PackedBlock): boolean =>
      this.blocks.some((block) => block.slotGpsS === old.slotGpsS && continues(unpackBlock(block), unpackBlock(old)));
    const digests = this.biasLists.map(digestOfBiases);
    return (
      earlier.blocks.every(isKept) &&
      !lackedBy(this.ephemerides, earlier.ephemerides).length &&
      earlier.biases.every(({ digest }) => digests.includes(digest))
    );
  }
}
