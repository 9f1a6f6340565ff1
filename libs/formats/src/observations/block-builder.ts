import { floorTo, SLOT_S, TICK_S, type ObservationBlock, type Track } from '@ionogrid/gnss';
import { SATELLITES, type Epoch, type Row } from './epoch';
import type { Signal } from './layout';
import type { Site } from './observation-header';
import { TrackBuilder, type Choice } from './track-builder';

const EVERY_PHASE = ~0;

interface SatelliteState {
  tracks: TrackBuilder[];
  /** Phases that have lost lock in this file, for tracks that start later. */
  everLostPhases: number;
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

function isSameSite(a: Site, b: Site): boolean {
  return a === b || (a.marker === b.marker && a.receiver === b.receiver && String(a.positionM) === String(b.positionM));
}

function keyOf({ satellite, signals, phases }: Track): string {
  return satellite + signals + phases;
}

/** Thins epochs to one a tick, without losing a loss of lock, and cuts them into blocks. */
export class BlockBuilder {
  private readonly satellites = SATELLITES.map((): SatelliteState => ({
    tracks: [],
    everLostPhases: 0,
    lastKeptEpoch: -1,
  }));
  private readonly tracks: TrackBuilder[] = [];
  private tickGpsS = -Infinity;
  private keptEpochs = 0;
  private site?: Site;

  constructor(private readonly emit: (block: ObservationBlock) => void) {}

  /** Whether an epoch at this time would be the first of its tick. */
  keeps(gpsS: number): boolean {
    return floorTo(gpsS, TICK_S) !== this.tickGpsS;
  }

  add(
    { gpsS, powerFailed, rows, rowCount }: Pick<Epoch, 'gpsS' | 'powerFailed' | 'rows' | 'rowCount'>,
    site: Site,
  ): void {
    const isKept = this.keeps(gpsS);
    if (isKept) this.startTick(floorTo(gpsS, TICK_S), site);
    if (powerFailed) for (const satellite of this.satellites) this.loseLock(satellite, EVERY_PHASE);
    for (let place = 0; place < rowCount; place++) {
      const row = rows[place];
      const satellite = this.satellites[row.satellite];
      if (row.lostPhases) this.loseLock(satellite, row.lostPhases);
      if (isKept && satellite.lastKeptEpoch !== this.keptEpochs) this.addSample(satellite, row, gpsS);
    }
  }

  end(): void {
    // The next sample is in another file, so the last one here has to carry the flag.
    for (const track of this.tracks) if (track.length && track.isLossPending) track.flagLastSample();
    this.flush();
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
    if (!choice) return;
    let track = satellite.tracks.find((candidate) => candidate.isFor(choice));
    if (!track) {
      track = new TrackBuilder(SATELLITES[row.satellite], choice);
      track.isLossPending = (satellite.everLostPhases & track.phaseBits) !== 0;
      satellite.tracks.push(track);
      this.tracks.push(track);
    }
    track.add(gpsS, choice, row.values);
    satellite.lastKeptEpoch = this.keptEpochs;
  }

  private flush(): void {
    const block = this.growing();
    for (const track of this.tracks) track.length = 0;
    if (block) this.emit(block);
  }

  /** The current block as it stands, unless it is empty. */
  growing(): ObservationBlock | undefined {
    if (!this.site) return undefined;
    const { station, receiver, positionM, channels } = this.site;
    const tracks = this.tracks
      .filter((track) => track.length)
      .map((track) => track.track(channels.get(track.satellite)))
      .sort((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1));
    const slotGpsS = floorTo(this.tickGpsS, SLOT_S);
    return tracks.length ? { station, slotGpsS, receiver, ...(positionM && { positionM }), tracks } : undefined;
  }
}
