import { floorTo, MINUTE_S, satelliteOf, type Satellite, TICK_S } from '@ionogrid/gnss';
import { LONGEST_LAG_S } from '../observations/block-builder';
import type { ObservationMessage } from './observation-message';

/** Legacy messages are used again when a satellite's MSM has stopped for this long. */
const MSM_PATIENCE_S = 2 * MINUTE_S;
/** Twice a lag's, as late ones join them. */
const REMEMBERED_TICKS = (2 * LONGEST_LAG_S) / TICK_S;

/** How far one system's messages of one kind have come. */
interface Progress {
  gpsS: number;
  /** Those of that time. */
  messages: ObservationMessage[];
  /** The last ticks that had a message. */
  ticksGpsS: number[];
}

interface EpochListener {
  /** Systems may lag one another. So times rise only within a system, and an epoch may come in parts. */
  epoch(messages: ObservationMessage[], gpsS: number): void;
  /** It is behind its own system, whose phases have been followed past it, and its tick has no other. */
  late(message: ObservationMessage): void;
}

/** Gathers the messages of each epoch. Of a satellite that comes both ways, it keeps the MSM, which is finer. */
export class EpochAssembler {
  private gpsS = -Infinity;
  private messages: ObservationMessage[] = [];
  private readonly progress = new Map<string, Progress>();
  private readonly lastMsmGpsS = new Map<Satellite, number>();

  constructor(private readonly listener: EpochListener) {}

  /** Legacy and MSM messages each mark their own last one, so the mark alone does not close an epoch. */
  get seemsComplete(): boolean {
    return this.messages.at(-1)?.isLast ?? false;
  }

  add(message: ObservationMessage, gpsS: number): void {
    if (!this.admit(message, gpsS)) return;
    if (gpsS !== this.gpsS) this.close();
    this.gpsS = gpsS;
    this.messages.push(message);
    if (!message.isLegacy)
      for (const { prn } of message.cells) this.lastMsmGpsS.set(satelliteOf(message.system, prn), gpsS);
  }

  close(): void {
    const hasMsm = (satellite: Satellite): boolean =>
      Math.abs(this.gpsS - (this.lastMsmGpsS.get(satellite) ?? Infinity)) <= MSM_PATIENCE_S;
    const messages = this.messages.splice(0);
    for (const message of messages.filter(({ isLegacy }) => isLegacy)) {
      message.cells = message.cells.filter(({ prn }) => !hasMsm(satelliteOf(message.system, prn)));
    }
    if (messages.length) this.listener.epoch(messages, this.gpsS);
  }

  /** Passes over what has come before, as a caster may send a new client its last epochs again. */
  private admit(message: ObservationMessage, gpsS: number): boolean {
    const kind = message.isLegacy ? `${message.system} legacy` : message.system;
    let own = this.progress.get(kind);
    if (!own) this.progress.set(kind, (own = { gpsS: -Infinity, messages: [], ticksGpsS: [] }));
    const isNewTick = !own.ticksGpsS.includes(floorTo(gpsS, TICK_S));
    if (isNewTick && own.ticksGpsS.push(floorTo(gpsS, TICK_S)) > REMEMBERED_TICKS) own.ticksGpsS.shift();

    if (gpsS < own.gpsS && gpsS > own.gpsS - LONGEST_LAG_S) {
      if (isNewTick) this.listener.late(message);
      return false;
    }
    if (gpsS !== own.gpsS) Object.assign(own, { gpsS, messages: [] });
    const isOpen = gpsS === this.gpsS && this.messages.length > 0;
    if (own.messages.length && !isOpen) {
      const had = new Set(own.messages.flatMap(({ cells }) => cells.map(({ prn, signal }) => `${prn} ${signal}`)));
      message.cells = message.cells.filter(({ prn, signal }) => !had.has(`${prn} ${signal}`));
      if (!message.cells.length) return false;
    }
    own.messages.push(message);
    return true;
  }
}
