import { type Ecef, gpsToUtc, type SkyPath, SLOT_S, TICK_S } from '@ionogrid/gnss';
import type { LocatedPart } from '@ionogrid/ionosphere';
import { type PackedParts, unpackLocated } from '@ionogrid/packing';
import { LRUCache } from 'lru-cache';
import { createHash } from 'node:crypto';

/** About 3,000 four-system stations at the end of an hour. */
const MOST_BYTES = 100e6;
const BYTES_PER_HEAD = 300;

/** All that a sample's geometry rests on, beside its satellite and time. */
export interface Viewpoint {
  station: string;
  slotGpsS: number;
  sky: SkyPath[];
  positionM?: Ecef;
  offsetS?: number;
}

/**
 * The pierce points that this thread last made for each station's unfinished hour, so that only a stream's new samples
 * need their geometry. It only saves time: the results are the same without it.
 */
export class OpenHours {
  private readonly hours = new LRUCache<string, { basis: string; located: PackedParts }>({
    maxSize: MOST_BYTES,
    sizeCalculation: ({ located }) => located.samples.length + BYTES_PER_HEAD * (located.parts.length + 1),
  });
  /** A bundle's stations share their sky. */
  private readonly skyDigests = new WeakMap<SkyPath[], string>();

  recall(viewpoint: Required<Viewpoint>): LocatedPart[] | undefined {
    const hour = this.hours.get(viewpoint.station);
    if (!hour || hour.basis !== this.basisOf(viewpoint)) return undefined;
    return unpackLocated({ ...viewpoint, ...hour.located }).parts;
  }

  /** An hour that has its last tick will not grow, and is not kept. */
  note(viewpoint: Viewpoint, located: PackedParts, lastGpsS = Infinity): void {
    if (lastGpsS >= viewpoint.slotGpsS + SLOT_S - TICK_S) this.hours.delete(viewpoint.station);
    else this.hours.set(viewpoint.station, { basis: this.basisOf(viewpoint), located });
  }

  private basisOf({ slotGpsS, sky, positionM, offsetS }: Viewpoint): string {
    return [slotGpsS, gpsToUtc(slotGpsS), positionM, offsetS, this.digestOf(sky)].join();
  }

  private digestOf(sky: SkyPath[]): string {
    let digest = this.skyDigests.get(sky);
    if (digest === undefined) {
      const hash = createHash('sha256');
      for (const { satellite, nodes } of sky) hash.update(satellite).update(nodes);
      this.skyDigests.set(sky, (digest = hash.digest('base64')));
    }
    return digest;
  }
}
