import { messageOf } from '@ionogrid/common';
import {
  canFillPath,
  type Ephemeris,
  floorTo,
  gpsToUtc,
  HOUR_S,
  MINUTE_S,
  type ObservationBlock,
  SLOT_S,
  slotsReachedFrom,
  TICK_S,
} from '@ionogrid/gnss';
import { type Change, LIVE, Planner, ProcessSettings, Relay } from '@ionogrid/pipeline';
import {
  Database,
  LeapSeconds,
  Observations,
  ObservationTails,
  OrbitDeliveries,
  Orbits,
  type Session,
  Sources,
  type StationSlot,
  Streams,
} from '@ionogrid/store';
import { Injectable } from '@nestjs/common';
import { groups, max, sort } from 'd3-array';
import { LRUCache } from 'lru-cache';
import { isDeepStrictEqual } from 'node:util';
import { sourceChanges } from '../source-changes';
import { isOutage } from './outage';
import { isDueToFold, nextVersion, type Piece, settled, type Version } from './piece';
import { type Limits, SaveQueue } from './save-queue';

const LIMITS: Limits<Streamed['kind']> = {
  // A day of 200 stations, at about 30 kB a block.
  block: { waiting: 5000, batch: 50 },
  orbit: { waiting: 20_000, batch: Infinity },
};
const FRESH_S = 2 * MINUTE_S;
/** How long a minute's first tick waits beyond the time of its last, which takes seconds to arrive and be saved. */
const LAST_TICK_PATIENCE_S = 10;
/** A failover early in an hour may lose the end of the hour before, so that is held for this long too. */
const HELD_PAST_ITS_END_S = 10 * MINUTE_S;

interface StreamedOrbit {
  kind: 'orbit';
  stream: string;
  key: string;
  ephemeris: Ephemeris;
}

interface StreamedBlock extends Version {
  kind: 'block';
  stream: string;
  piece: Piece;
}

type Streamed = StreamedBlock | StreamedOrbit;

/** Whose data it is, and of which hour of GPS time. */
type Subject = { stream: string; hour: string } & ({ station: string } | { satellite: string });

/** Fresh data is levelled once a minute, after its last tick. */
function changeOf(
  { station, slotGpsS }: StationSlot,
  { lastGpsS, settledGpsS }: StreamedBlock,
  isTail: boolean,
): Change {
  const isFresh = Math.abs(gpsToUtc(lastGpsS) - Date.now() / 1000) <= FRESH_S;
  const lastTickGpsS = floorTo(lastGpsS, MINUTE_S) + MINUTE_S - TICK_S;
  const dueUtcS = gpsToUtc(lastTickGpsS) + (lastGpsS < lastTickGpsS ? LAST_TICK_PATIENCE_S : 1);
  return {
    changed: 'observations',
    station,
    slotGpsS,
    ...(isFresh && { dueUtcS }),
    ...(isTail && { tailFromS: settledGpsS + 1 }),
  };
}

/** The time itself may be what is wrong with the data, so this must not throw. */
function hourOf(gpsS: number): string {
  return new Date(floorTo(gpsS, HOUR_S) * 1000).toJSON()?.replace(/:00\.000Z$/, '') ?? String(gpsS);
}

function subjectOf(item: Streamed): Subject {
  return item.kind === 'block'
    ? { stream: item.stream, station: item.block.station, hour: hourOf(item.block.slotGpsS) }
    : { stream: item.stream, satellite: item.ephemeris.satellite, hour: hourOf(item.ephemeris.gpsS) };
}

function inWords(subject: Subject): string {
  const what = 'station' in subject ? `${subject.station}'s observations` : `${subject.satellite}'s orbit`;
  return `${what} in the hour from ${subject.hour} GPS time`;
}

function setAsideProblem(item: Streamed, cause: string): string {
  return `Cannot save stream data, and will keep it and try again: ${inWords(subjectOf(item))}: ${cause}. If that goes on, check PostgreSQL's log.`;
}

/** Saves all streams' data, one transaction at a time, and holds it while PostgreSQL is away. */
@Injectable()
export class StreamWriter {
  /** Whether every running process would find the samples in a block's tail. */
  mayWriteTails = false;
  private readonly queue = new SaveQueue<Streamed>(LIMITS, {
    save: (items) => this.save(items),
    isOutage: (error) => isOutage(this.db, error),
    onOutage: (cause) => this.settings.log.warn(`Cannot save stream data, and will keep it and try again: ${cause}`),
    onSetAside: (item, cause) => this.settings.log.warn(subjectOf(item), setAsideProblem(item, cause)),
    onDropped: (item) => {
      // An orbit that is dropped comes again, as streams repeat them.
      if (item.kind === 'orbit') return;
      const message = "Dropped the oldest hour of a station's stream, as too much waits for PostgreSQL.";
      this.settings.log.error(subjectOf(item), message);
    },
  });
  /** By stream, if its latest block could not be packed. */
  private readonly unpackable = new Map<string, { piece: Piece; problem: string }>();
  /** Every stream sends the same records, again and again. Each is saved once, as from the first. */
  private readonly savedOrbits = new LRUCache<string, StreamedOrbit>({ max: LIMITS.orbit.waiting, ttl: HOUR_S * 1000 });
  /** By stream, the newest version of each of its recent blocks, saved or not. */
  private readonly heldBlocks = new Map<string, StreamedBlock[]>();
  private readonly sourceIds = new Map<string, number>();
  /** The highest number that a piece had when the server last restarted, until the sequence is known to be past it. */
  private pieceToPass?: number;

  constructor(
    private readonly db: Database,
    private readonly planner: Planner,
    private readonly sources: Sources,
    private readonly streams: Streams,
    private readonly observations: Observations,
    private readonly tails: ObservationTails,
    private readonly orbits: Orbits,
    private readonly deliveries: OrbitDeliveries,
    private readonly leapSeconds: LeapSeconds,
    private readonly relay: Relay,
    private readonly settings: ProcessSettings,
  ) {
    db.onRestart(() => this.saveAgain());
  }

  /** Joins the block to the piece's earlier samples, and replaces a version that is still waiting. Says whether it could. */
  addBlock(piece: Piece, block: ObservationBlock): boolean {
    const { stream } = piece;
    try {
      const version = nextVersion(piece.latest, block, this.mayWriteTails);
      if (!isDeepStrictEqual(version, piece.latest)) this.addVersion(piece, version);
      this.advance(stream, version.lastGpsS);
      this.unpackable.delete(stream);
      return true;
    } catch (error) {
      const subject = { stream, station: block.station, hour: hourOf(block.slotGpsS) };
      const problem = `Cannot store the newest of ${inWords(subject)}: ${messageOf(error)} Check the receiver.`;
      if (this.unpackable.get(stream)?.piece !== piece) this.settings.log.error(subject, problem);
      this.unpackable.set(stream, { piece, problem });
      return false;
    }
  }

  /** Folds all of a stream's tails in, as it may not go on. */
  settle(stream: string): void {
    for (const held of this.heldBy(stream)) this.fold(held);
  }

  addOrbit(stream: string, ephemeris: Ephemeris): void {
    const key = JSON.stringify(ephemeris);
    if (this.savedOrbits.has(key) || this.queue.has('orbit', key)) return;
    this.queue.add(key, { kind: 'orbit', stream, key, ephemeris });
  }

  /** Why some of a stream's data is not being saved, though PostgreSQL answers. */
  problemOf(stream: string): string | undefined {
    const aside = this.queue.findAside((item) => item.stream === stream);
    return this.unpackable.get(stream)?.problem ?? (aside && setAsideProblem(aside.item, aside.cause));
  }

  /** A failure does not matter, as the next epoch brings it again. */
  noteLeapSeconds(stream: string, count: number | undefined, gpsS: number): void {
    if (this.leapSeconds.isNews(count, gpsS))
      this.db.transaction((session) => this.leapSeconds.learn(session, count, gpsS, stream)).catch(() => undefined);
  }

  /** Saves what waits, unless that takes longer than `patienceMs`. */
  async close(patienceMs: number): Promise<void> {
    const blocks = (await this.queue.close(patienceMs)).filter(({ kind }) => kind === 'block').length;
    if (blocks) this.settings.log.error({ blocks }, 'Stopped with stream data unsaved.');
  }

  private addVersion(piece: Piece, version: Version): void {
    piece.latest = version;
    const item: StreamedBlock = { kind: 'block', stream: piece.stream, piece, ...version };
    this.queue.add(piece, item);
    this.heldBlocks.set(piece.stream, [...this.heldBy(piece.stream).filter((held) => held.piece !== piece), item]);
  }

  private heldBy(stream: string): StreamedBlock[] {
    return this.heldBlocks.get(stream) ?? [];
  }

  private fold(held: StreamedBlock): void {
    if (held.block.tail) this.addVersion(held.piece, settled(held));
  }

  /** Folds the stream's ended blocks in their turn, and lets the old ones go. */
  private advance(stream: string, gpsS: number): void {
    const isRecent = ({ block: { slotGpsS } }: StreamedBlock): boolean =>
      gpsS >= slotGpsS && gpsS < slotGpsS + SLOT_S + HELD_PAST_ITS_END_S;
    for (const held of this.heldBy(stream))
      if (!this.mayWriteTails || !isRecent(held) || isDueToFold(held, gpsS)) this.fold(held);
    this.heldBlocks.set(stream, this.heldBy(stream).filter(isRecent));
  }

  /** The server may have lost its last commits. No stream sends a sample again, and a decoder gives each orbit once. */
  private saveAgain(): void {
    const [blocks, orbits] = [[...this.heldBlocks.values()].flat(), [...this.savedOrbits.values()]];
    this.sourceIds.clear();
    this.savedOrbits.clear();
    this.pieceToPass = max(blocks, ({ piece }) => piece.number);
    for (const orbit of orbits) this.queue.add(orbit.key, orbit);
    // As copies, so that a saving which is under way does not count for them.
    for (const item of sort(blocks, ({ lastGpsS }) => lastGpsS)) this.queue.add(item.piece, { ...item });
  }

  /** A sequence goes back with the lost commits. A new piece that drew a number again would overwrite the earlier one. */
  private async passDrawnPieces(): Promise<void> {
    const { pieceToPass } = this;
    if (pieceToPass === undefined) return;
    await this.streams.passPiece(pieceToPass);
    if (this.pieceToPass === pieceToPass) this.pieceToPass = undefined;
  }

  private async save(items: Streamed[]): Promise<void> {
    await this.passDrawnPieces();
    const blocks = items.filter((item) => item.kind === 'block');
    const orbits = items.filter((item) => item.kind === 'orbit');
    for (const { stream } of items) {
      if (!this.sourceIds.has(stream)) this.sourceIds.set(stream, await this.sources.idOf(this.db, stream));
    }
    await this.db.transaction(async (session) => {
      const changes = [...(await this.saveOrbits(session, orbits)), ...(await this.saveBlocks(session, blocks))];
      await this.planner.request(session, changes, LIVE);
    });
    for (const orbit of orbits) this.savedOrbits.set(orbit.key, orbit);
    this.relay.wake();
  }

  private async saveBlocks(session: Session, blocks: StreamedBlock[]): Promise<Change[]> {
    // A rollback does not undo a sequence, so a number stays valid when the transaction runs again.
    for (const { piece } of blocks) piece.number ??= await this.streams.newPiece(session);
    const pieces = blocks.map(({ stream, piece, block }) => ({
      source: this.sourceIds.get(stream) as number,
      piece: piece.number as number,
      block,
    }));
    const grown = await this.tails.save(
      session,
      pieces.filter(({ block }) => block.tail?.parts.length),
    );
    const whole = pieces.filter(({ piece }) => !grown.some((saved) => saved.piece === piece));
    return [...grown, ...(await this.observations.save(session, whole))].flatMap((saved) => {
      const own = blocks.find(({ piece }) => piece.number === saved.piece) as StreamedBlock;
      return [changeOf(saved, own, grown.includes(saved)), ...sourceChanges(own.stream, { slots: [saved] })];
    });
  }

  /**
   * Tabulating an hour's orbits again recomputes every station's pierce points. So it is done only if a record fills a
   * gap.
   */
  private async saveOrbits(session: Session, streamed: StreamedOrbit[]): Promise<Change[]> {
    if (!streamed.length) return [];
    for (const [stream, own] of groups(streamed, (orbit) => orbit.stream))
      await this.deliveries.add(
        session,
        this.sourceIds.get(stream) as number,
        own.map((orbit) => orbit.ephemeris),
      );
    const ephemerides = streamed.map((orbit) => orbit.ephemeris);
    const changedGpsS = await this.orbits.save(session, ephemerides);
    const changed = ephemerides.filter(({ gpsS }) => changedGpsS.includes(gpsS));
    const changes: Change[] = [];
    for (const slotGpsS of slotsReachedFrom(changedGpsS)) {
      const sky = await this.orbits.sky(slotGpsS, session);
      if (changed.some((record) => canFillPath(record, sky, slotGpsS)))
        changes.push({ changed: 'orbit-gap', slotGpsS });
    }
    return changes;
  }
}
