import { blended, type Slant, type SlantRay, slantThrough, type TileFields, tileWeights } from '@ionogrid/ionosphere';
import { LRUCache } from 'lru-cache';
import type { Database } from '../database';
import { LayeredModels, type StoredLayeredModel } from '../repositories/maps/layered-models';
import { Maps, type StoredValues } from '../repositories/maps/maps';

const CACHED_BYTES = 100e6;

/** What is stored for one of a product's epochs. */
export interface StoredEpoch {
  product: number;
  epochUtcS: number;
  map?: StoredValues;
  model?: StoredLayeredModel;
}

function bytesOfEpoch({ map, model }: StoredEpoch): number {
  return 16 * (map?.vtecTecu.length ?? 0) + 2000 * (1 + (model?.tiles.length ?? 0));
}

function bytesOfTile({ shells }: TileFields): number {
  return shells.reduce((sum, shell) => sum + shell.counts.byteLength, 20_000);
}

async function cached<Value extends object>(
  cache: LRUCache<string, Value>,
  key: string,
  load: () => Promise<Value>,
): Promise<Value> {
  let value = cache.get(key);
  if (!value) cache.set(key, (value = await load()));
  return value;
}

/** A tile's digest names its content, so requests that follow one another may share this. */
export function tileCache(maxSize = CACHED_BYTES): LRUCache<string, TileFields> {
  return new LRUCache({ maxSize, sizeCalculation: bytesOfTile });
}

/** Reads each map and tile once for many rays. It is for one request: it sees no later revision. */
export class StoredEpochs {
  private readonly epochs = new LRUCache<string, StoredEpoch>({ maxSize: CACHED_BYTES, sizeCalculation: bytesOfEpoch });
  private readonly maps: Maps;
  private readonly models: LayeredModels;

  constructor(
    db: Database,
    private readonly tiles = tileCache(),
  ) {
    [this.maps, this.models] = [new Maps(db), new LayeredModels(db)];
  }

  at(product: number, epochUtcS: number): Promise<StoredEpoch> {
    return cached(this.epochs, `${product} ${epochUtcS}`, async () => {
      const map = await this.maps.values(product, epochUtcS);
      return { product, epochUtcS, map, model: map && (await this.models.model(product, epochUtcS)) };
    });
  }

  tile({ product, epochUtcS }: StoredEpoch, digest: string): Promise<TileFields> {
    return cached(this.tiles, digest, () => this.models.tile(product, epochUtcS, digest));
  }

  /** Through the epoch's layered model, which it must have: its own shells, or those of its forecast. */
  async slant(epoch: StoredEpoch, ray: SlantRay, shells: 'digest' | 'forecastDigest' = 'digest'): Promise<Slant> {
    const { tiles } = epoch.model as StoredLayeredModel;
    const answers: [number, Slant][] = [];
    for (const [index, weight] of tileWeights(tiles, ray).entries()) {
      if (weight) answers.push([weight, slantThrough(await this.tile(epoch, tiles[index][shells] as string), ray)]);
    }
    return blended(answers);
  }
}
