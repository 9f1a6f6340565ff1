import {
  absurdKey,
  Columns,
  floorTo,
  OBSERVABLE_LIMIT,
  SLOT_S,
  TICK_S,
  type ObservationBlock,
  type Track,
} from '@ionogrid/gnss';
import { SATELLITES, type Epoch, type Row } from './epoch';
import type { Signal } from './layout';
import type { Site } from './observation-header';
import { TrackBuilder, type Choice } from './track-builder';

const EVERY_PHASE = ~0;
const HIGH_RATE_S = 0.75;
/** Half a step of 50 Hz. */
const CLOCK_SLACK_S = 0.01;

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

/** Thins epochs to one a tick, without losing a loss of lock, and cuts them into blocks. */
export class BlockBuilder {
  private readonly satellites = SATELLITES.map((): SatelliteState | undefined => undefined);
  private readonly tracks: TrackBuilder[] = [];
  private tickGpsS = -Infinity;
  private keptEpochs = 0;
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

  /** Whether an epoch at this time would be the first of its tick. */
  keeps(gpsS: number): boolean {
    return floorTo(gpsS, TICK_S) !== this.tickGpsS;
  }

  add(
    { gpsS, powerFailed, rows, rowCount }: Pick<Epoch, 'gpsS' | 'powerFailed' | 'rows' | 'rowCount'>,
    site: Site,
    unreadSystems: number[] = [],
  ): void {
    const isKept = this.keeps(gpsS);
    if (isKept) this.startTick(floorTo(gpsS, TICK_S), site);
    if (isKept) for (const letter of unreadSystems) this.countUnpaired(String.fromCharCode(letter));
    if (powerFailed) for (const satellite of SATELLITES.keys()) this.loseLock(this.stateOf(satellite), EVERY_PHASE);
    for (let place = 0; place < rowCount; place++) {
      const row = rows[place];
      const satellite = this.stateOf(row.satellite);
      // A phase may jump by half a cycle when that ambiguity is resolved, or arises.
      const lostPhases = row.lostPhases | (row.halfPhases ^ (satellite.halfPhases ?? row.halfPhases));
      satellite.halfPhases = row.halfPhases;
      if (lostPhases) this.loseLock(satellite, lostPhases);
      if (isKept && satellite.lastKeptEpoch !== this.keptEpochs) this.addSample(satellite, row, gpsS);
    }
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

  private startTick(tickGpsS: number, site: Site): void {
    const continues = tickGpsS > this.tickGpsS && floorTo(tickGpsS, SLOT_S) === floorTo(this.tickGpsS, SLOT_S);
    if (!continues || (this.site && !isSameSite(site, this.site))) this.flush();
    this.tickGpsS = tickGpsS;
    this.site = site;
    this.keptEpochs++;
  }

  private loseLock(satellite: SatelliteState, phases: number): void {
    satellite.everLostPhases |= phases;
    for (const track of satellite.tracks) if (track.phaseBits & phases) track.loseLock(this.tickGpsS);
  }

  private addSample(satellite: SatelliteState, row: Row, gpsS: number): void {
    const choice = bestChoice(row);
    if (!choice) {
      for (const { field, bit } of row.layout.signals)
        if (row.values[field]) this.unpairedHad[bit ? 'phase' : 'code'] = true;
      return this.countUnpaired(SATELLITES[row.satellite][0]);
    }
    satellite.lastKeptEpoch = this.keptEpochs;
    if (!isStorable(choice, row.values)) {
      this.unpairedHad.absurd = true;
      return this.countUnpaired(absurdKey(SATELLITES[row.satellite]));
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

  private countUnpaired(key: string): void {
    this.unpaired[key] = (this.unpaired[key] ?? 0) + 1;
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
