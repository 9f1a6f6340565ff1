import { chartSky, type Ephemeris, ORBIT_REACH_S, type Satellite, type SkyPath, SLOT_S } from '@ionogrid/gnss';
import type { Orbits } from '@ionogrid/store';
import { LRUCache } from 'lru-cache';

export type Sky = Map<Satellite, SkyPath>;

const KEPT_SLOTS = 48;

/** Each hour's orbits: the stored ones, and any that the user gave beside them. */
export class Skies {
  private readonly charted = new LRUCache<number, Sky>({
    max: KEPT_SLOTS,
    fetchMethod: (slotGpsS) => this.chart(slotGpsS),
  });

  constructor(
    private readonly orbits: Orbits,
    private readonly given: Ephemeris[] = [],
  ) {}

  of(slotGpsS: number): Promise<Sky> {
    return this.charted.forceFetch(slotGpsS);
  }

  private async chart(slotGpsS: number): Promise<Sky> {
    const reach = { fromS: slotGpsS - ORBIT_REACH_S, toS: slotGpsS + SLOT_S + ORBIT_REACH_S };
    const given = this.given.filter(({ gpsS }) => gpsS >= reach.fromS && gpsS <= reach.toS);
    const paths = given.length
      ? chartSky([...(await this.orbits.within(reach)), ...given], slotGpsS)
      : await this.orbits.sky(slotGpsS);
    return new Map(paths.map((path) => [path.satellite, path]));
  }
}
