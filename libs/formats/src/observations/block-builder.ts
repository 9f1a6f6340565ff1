import {
  lossKey,
  MINUTE_S,
  SYSTEMS,
  Columns,
  floorTo,
  OBSERVABLE_LIMIT,
  SLOT_S,
  TICK_S,
  type ObservationBlock,
  type Track,
} from '@ionogrid/gnss';
import { SATELLITES, systemIndexOf, type Epoch, type Row } from './epoch';
import type { Signal } from './layout';
import type { Site } from './site';
import { TrackBuilder, type Choice } from './track-builder';

const EVERY_PHASE = ~0;
const HIGH_RATE_S = 0.75;
/** Half a step of 50 Hz. */
const CLOCK_SLACK_S = 0.01;

/** A system may lag the others, or repeat itself, by less than this. A longer step back is another recording. */
export const LONGEST_LAG_S = 5 * MINUTE_S;

/** The epoch that last gave a system's samples. */
interface SystemState {
  tickGpsS: number;
  tagGpsS?: number;
  keptEpochs: number;
}

interface GivenEpoch extends Pick<Epoch, 'gpsS' | 'powerFailed' | 'rows' | 'rowCount'> {
  /** The exact time, by which the parts of an epoch are known if it may come in several. */
  tagGpsS?: number;
}

interface SatelliteState {
  tracks: TrackBuilder[];
  /** Phases that have lost lock in this file, for tracks that start later. */
  everLostPhases: number;
  halfPhases?: number;
  /** Guards against a satellite that is listed twice in an epoch. */
  lastKeptEpoch: number;
}

function firstPresent(signals: Signal[], values: Float64Array): Signal | undefined {
  // Zero is a missing value, as NaN is.
  for (const signal of signals) if (values[signal.field]) return signal;
  return undefined;
}

/** Depends on this row alone, so that it does not matter where a day is cut into files. */
export function bestChoice({ layout, values }: Row): Choice | undefined {
  for (const pair of layout.pairs) {
    const code1 = firstPresent(pair[0].codes, values);
    const code2 = firstPresent(pair[1].codes, values);
    const phase1 = firstPresent(pair[0].phases, values);
    const phase2 = firstPresent(pair[1].phases, values);
    if (code1 && code2 && phase1 && phase2) return { code1, code2, phase1, phase2 };
  }
  return undefined;
}

function isWithinLimit({ field, scale }: Signal, values: Float64Array): boolean {
  return Math.abs(values[field] / scale) < OBSERVABLE_LIMIT;
}

function isStorable({ code1, code2, phase1, phase2 }: Choice, values: Float64Array): boolean {
  return (
    isWithinLimit(code1, values) &&
    isWithinLimit(code2, values) &&
    isWithinLimit(phase1, values) &&
    isWithinLimit(phase2, values)
  );
}

function isSameSite(a: Site, b: Site): boolean {
  return a === b || (a.marker === b.marker && a.receiver === b.receiver && String(a.positionM) === String(b.positionM));
}

function keyOf({ satellite, signals, phases }: Track): string {
  return satellite + signals + phases;
}

/** Thins each system's epochs to one a tick, without losing a loss of lock, and cuts them into blocks. */
export class BlockBuilder {
  private readonly satellites = SATELLITES.map((): SatelliteState | undefined => undefined);
  private readonly tracks: TrackBuilder[] = [];
  private readonly systems = SYSTEMS.map((): SystemState => ({ tickGpsS: -Infinity, keptEpochs: 0 }));
  /** The block's latest. */
  private tickGpsS = -Infinity;
  private site?: Site;
  private lastExactGpsS = -Infinity;
  private unpaired: Record<string, number> = {};
  /** Blocks with no track wait here, since a source that never has a track gives no block at all. */
  private readonly empties: ObservationBlock[] = [];
  /** Whether the samples that made no track had any code, any phase, and any value that no receiver could measure. */
  readonly unpairedHad = { code: false, phase: false, absurd: false };

  constructor(private readonly emit: (block: ObservationBlock) => void) {}

  /** Call once for each epoch. A tag is rounded, but at a high rate an epoch just before a second must not pass for it. */
  wholeSecondOf(exactGpsS: number): number {
    const isEarly = exactGpsS - this.lastExactGpsS < HIGH_RATE_S && Math.round(exactGpsS) - exactGpsS > CLOCK_SLACK_S;
    this.lastExactGpsS = exactGpsS;
    return isEarly ? Math.floor(exactGpsS) : Math.round(exactGpsS);
  }

  /** As bits, the systems for which an epoch at this time would be the first of its tick. */
  dueSystems(gpsS: number): number {
    const tickGpsS = floorTo(gpsS, TICK_S);
    return this.systems.reduce((bits, own, system) => (own.tickGpsS === tickGpsS ? bits : bits | (1 << system)), 0);
  }

  /** Whether the epoch was kept, for any system. */
  add(epoch: GivenEpoch, site: Site, unreadSystems: number[] = []): boolean {
    const { gpsS, powerFailed, rows, rowCount } = epoch;
    const [tickGpsS, blockTickGpsS] = [floorTo(gpsS, TICK_S), this.tickGpsS];
    const keptSystems = this.thin(epoch, tickGpsS, site);
    const isNewTick = this.tickGpsS !== blockTickGpsS;
    const isLate = floorTo(tickGpsS, SLOT_S) < floorTo(this.tickGpsS, SLOT_S);
    if (isNewTick) for (const letter of unreadSystems) this.countUnpaired(String.fromCharCode(letter));
    if (powerFailed)
      for (const satellite of SATELLITES.keys()) this.loseLock(this.stateOf(satellite), EVERY_PHASE, tickGpsS);
    for (let place = 0; place < rowCount; place++) {
      const row = rows[place];
      const [satellite, system] = [this.stateOf(row.satellite), systemIndexOf(row)];
      // A phase may jump by half a cycle when that ambiguity is resolved, or arises.
      const lostPhases = row.lostPhases | (row.halfPhases ^ (satellite.halfPhases ?? row.halfPhases));
      satellite.halfPhases = row.halfPhases;
      if (lostPhases) this.loseLock(satellite, lostPhases, tickGpsS);
      if (!(keptSystems & (1 << system)) || satellite.lastKeptEpoch === this.systems[system].keptEpochs) continue;
      if (isLate) this.countUnpaired(lossKey(SATELLITES[row.satellite], 'late'));
      else this.addSample(satellite, row, gpsS);
    }
    return isNewTick || keptSystems !== 0;
  }

  /** For samples that make no track. The key is one of a block's `unpaired`. */
  countUnpaired(key: string, samples = 1): void {
    if (samples) this.unpaired[key] = (this.unpaired[key] ?? 0) + samples;
  }

  end(): void {
    // The next sample is in another file, so the last one here has to carry the flag.
    for (const track of this.tracks) if (track.length && track.isLossPending) track.flagLastSample();
    this.flush();
  }

  /** Made at its first use, as a collector may have thousands of builders, and most satellites do not exist. */
  private stateOf(satellite: number): SatelliteState {
    return (this.satellites[satellite] ??= { tracks: [], everLostPhases: 0, lastKeptEpoch: -1 });
  }

  /** Moves the block and the epoch's systems on to its tick. Gives, as bits, the systems whose samples it holds. */
  private thin({ rows, rowCount, tagGpsS }: GivenEpoch, tickGpsS: number, site: Site): number {
    let [keptSystems, stepsBack] = [0, tickGpsS <= this.tickGpsS - LONGEST_LAG_S];
    for (let place = 0; place < rowCount; place++) {
      const system = systemIndexOf(rows[place]);
      const own = this.systems[system];
      if (own.tickGpsS !== tickGpsS) {
        stepsBack ||= tickGpsS < own.tickGpsS;
        Object.assign(own, { tickGpsS, tagGpsS, keptEpochs: own.keptEpochs + 1 });
      } else if (tagGpsS === undefined || tagGpsS !== own.tagGpsS) continue;
      keptSystems |= 1 << system;
    }
    if (!keptSystems && !stepsBack && tickGpsS <= this.tickGpsS) return 0;

    const isNewSlot = floorTo(tickGpsS, SLOT_S) > floorTo(this.tickGpsS, SLOT_S);
    if (this.site && (stepsBack || isNewSlot || !isSameSite(site, this.site))) this.flush();
    if (stepsBack) for (const own of this.systems) if (own.tickGpsS > tickGpsS) own.tickGpsS = -Infinity;
    this.tickGpsS = stepsBack ? tickGpsS : Math.max(tickGpsS, this.tickGpsS);
    this.site = site;
    return keptSystems;
  }

  private loseLock(satellite: SatelliteState, phases: number, tickGpsS: number): void {
    satellite.everLostPhases |= phases;
    for (const track of satellite.tracks) if (track.phaseBits & phases) track.loseLock(tickGpsS);
  }

  private addSample(satellite: SatelliteState, row: Row, gpsS: number): void {
    const choice = bestChoice(row);
    if (!choice) {
      for (const { field, bit } of row.layout.signals)
        if (row.values[field]) this.unpairedHad[bit ? 'phase' : 'code'] = true;
      const name = SATELLITES[row.satellite];
      return this.countUnpaired(row.lacksChannel ? lossKey(name, 'no-channel') : name[0]);
    }
    satellite.lastKeptEpoch = this.systems[systemIndexOf(row)].keptEpochs;
    if (!isStorable(choice, row.values)) {
      this.unpairedHad.absurd = true;
      return this.countUnpaired(lossKey(SATELLITES[row.satellite], 'absurd'));
    }
    let track = satellite.tracks.find((candidate) => candidate.isFor(choice));
    if (!track) {
      track = new TrackBuilder(SATELLITES[row.satellite], choice);
      track.isLossPending = (satellite.everLostPhases & track.phaseBits) !== 0;
      satellite.tracks.push(track);
      this.tracks.push(track);
    }
    track.add(gpsS, choice, row.values);
  }

  private flush(): void {
    const block = this.current(new Columns());
    for (const track of this.tracks) track.clear();
    this.unpaired = {};
    if (block && !block.tracks.length && block.unpaired) this.empties.push(block);
    if (this.tracks.length) for (const empty of this.empties.splice(0)) this.emit(empty);
    if (block?.tracks.length) this.emit(block);
  }

  /** The current block as it stands, unless it has no track. Its samples are not copied, so use it before the next epoch. */
  growing(): ObservationBlock | undefined {
    const block = this.current();
    return block?.tracks.length ? block : undefined;
  }

  /** From now on the current block has, of each track's samples so far, only the last. The caller keeps the rest. */
  keepOnlyLast(): void {
    for (const track of this.tracks) track.keepOnlyLast();
  }

  private current(columns?: Columns): ObservationBlock | undefined {
    if (!this.site) return undefined;
    const { station, longName, receiver, positionM, channels } = this.site;
    const tracks = this.tracks
      .filter((track) => track.length)
      .map((track) => track.track(channels.get(track.satellite), columns))
      .sort((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1));
    const slotGpsS = floorTo(this.tickGpsS, SLOT_S);
    const unpaired = Object.keys(this.unpaired).length > 0 && { unpaired: { ...this.unpaired } };
    return {
      station,
      ...(longName && { longName }),
      slotGpsS,
      receiver,
      ...(positionM && { positionM }),
      tracks,
      ...unpaired,
    };
  }
}
