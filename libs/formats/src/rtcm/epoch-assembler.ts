import { MINUTE_S, satelliteOf, type Satellite } from '@ionogrid/gnss';
import type { ObservationMessage } from './observation-message';

/** A caster may send a new client its last epochs again. A longer step back is another recording. */
const LONGEST_REPEAT_S = 5 * MINUTE_S;
/** Legacy messages are used again when a satellite's MSM has stopped for this long. */
const MSM_PATIENCE_S = 2 * MINUTE_S;

/** Gathers the messages of each epoch. Of a satellite that comes both ways, it keeps the MSM, which is finer. */
export class EpochAssembler {
  private gpsS = -Infinity;
  private messages: ObservationMessage[] = [];
  private readonly lastMsmGpsS = new Map<Satellite, number>();

  constructor(private readonly emit: (messages: ObservationMessage[], gpsS: number) => void) {}

  /** Legacy and MSM messages each mark their own last one, so the mark alone does not close an epoch. */
  get seemsComplete(): boolean {
    return this.messages.at(-1)?.isLast ?? false;
  }

  add(message: ObservationMessage, gpsS: number): void {
    if (gpsS !== this.gpsS || !this.messages.length) {
      if (gpsS <= this.gpsS && gpsS > this.gpsS - LONGEST_REPEAT_S) return;
      this.close();
      this.gpsS = gpsS;
    }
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
    if (messages.length) this.emit(messages, this.gpsS);
  }
}
