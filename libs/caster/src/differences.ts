import { messageOf } from '@ionogrid/common';
import {
  type Ecef,
  floorTo,
  type Geodetic,
  geodeticToEcef,
  gpsToUtc,
  Horizon,
  positionOnPathM,
  RAD_PER_DEG,
  type Satellite,
  SLOT_S,
} from '@ionogrid/gnss';
import { groundRay, type SlantRay } from '@ionogrid/ionosphere';
import { ProcessSettings, SparseLog } from '@ionogrid/pipeline';
import {
  Database,
  Orbits,
  type SlantAnswer,
  SlantReader,
  StoredEpochs,
  tileCache,
  type Uncovered,
} from '@ionogrid/store';
import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import pLimit from 'p-limit';
import type { Targets } from './rovers/blend';
import type { Feed } from './rovers/feed';
import { differenceTecu } from './rovers/trust';

/** So that a satellite has its correction before the base first tracks it. */
const LOWEST_RAD = -1 * RAD_PER_DEG;
const TILE_BYTES = 32e6;
const KEPT_MOMENTS = 16;

interface Seen {
  satellite: Satellite;
  satelliteM: Ecef;
}

/** What all of a region's rovers share at one time. */
interface Moment {
  reader: SlantReader;
  sky: Seen[];
  bases: Map<Feed, { seen: Seen[]; answers: (SlantAnswer | Uncovered)[] }>;
}

function raysFrom(positionM: Ecef, seen: Seen[], gpsS: number): SlantRay[] {
  const [horizon, utcS] = [new Horizon(positionM), gpsToUtc(gpsS)];
  const { latDeg, lonDeg, heightM } = horizon.site;
  return seen.map(({ satelliteM }) => {
    const { azimuthRad, elevationRad } = horizon.lookAt(satelliteM);
    return groundRay({ utcS, latDeg, lonDeg, azimuthRad, elevationRad: Math.max(0, elevationRad) }, heightM);
  });
}

/** Reads from the newest realtime model how a rover's ionosphere differs from its base's. */
@Injectable()
export class Differences {
  /** GLONASS's frequency numbers, from the orbits that were last read. */
  readonly channels = new Map<Satellite, number | undefined>();
  /** One rover at a time, each yielding to the event loop, so that no observation waits behind many of them. */
  private readonly inTurn = pLimit(1);
  private readonly moments = new LRUCache<string, Moment>({ max: KEPT_MOMENTS });
  private readonly tiles = tileCache(TILE_BYTES);
  private readonly log: SparseLog;

  constructor(
    private readonly db: Database,
    private readonly orbits: Orbits,
    settings: ProcessSettings,
  ) {
    this.log = new SparseLog(settings.log);
  }

  /** Undefined if the model cannot be read. */
  between(region: string, feed: Feed, rover: Geodetic, gpsS: number): Promise<Targets | undefined> {
    return this.inTurn(() => this.read(region, feed, rover, gpsS)).catch((error: unknown) => {
      this.log.warn(`The caster cannot read the model, so its corrections will fade: ${messageOf(error)}`);
      return undefined;
    });
  }

  private async read(region: string, feed: Feed, rover: Geodetic, gpsS: number): Promise<Targets> {
    const { reader, sky, bases } = await this.momentOf(region, gpsS);
    let base = bases.get(feed);
    if (!base) {
      const horizon = new Horizon(feed.positionM);
      const seen = sky.filter(({ satelliteM }) => horizon.lookAt(satelliteM).elevationRad > LOWEST_RAD);
      bases.set(feed, (base = { seen, answers: await reader.answers(raysFrom(feed.positionM, seen, gpsS)) }));
    }
    const { seen, answers } = base;
    const own = await reader.answers(raysFrom(geodeticToEcef(rover), seen, gpsS));
    return new Map(seen.map(({ satellite }, at) => [satellite, differenceTecu(own[at], answers[at])]));
  }

  /** Each has a reader of its own, and so sees the models and withdrawals that have come since the last. */
  private async momentOf(region: string, gpsS: number): Promise<Moment> {
    const key = `${region} ${gpsS}`;
    let moment = this.moments.get(key);
    if (moment) return moment;
    const slotGpsS = floorTo(gpsS, SLOT_S);
    const paths = await this.orbits.sky(slotGpsS);
    for (const { satellite, channel } of paths) this.channels.set(satellite, channel);
    const sky = paths.map((path) => ({
      satellite: path.satellite,
      satelliteM: positionOnPathM(path, gpsS - slotGpsS),
    }));
    const reader = await SlantReader.of(this.db, { region }, 0, new StoredEpochs(this.db, this.tiles));
    this.moments.set(key, (moment = { reader, sky, bases: new Map() }));
    return moment;
  }
}
