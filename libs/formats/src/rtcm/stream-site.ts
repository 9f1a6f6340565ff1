import { distanceM, isOnGround, shortNameOf, type Ecef, type Satellite } from '@ionogrid/gnss';
import type { Site } from '../observations/site';
import type { BitReader } from './bits';

export const POSITION_STEP_M = 1e-4;
/** Some receivers send their own wandering fix. A move this small is nothing to a pierce point. */
const SMALLEST_MOVE_M = 30;

/**
 * What a stream has said of its station. That comes some time after the first epochs, so a first value fills in the
 * site that they already have. Only a change makes a new site, and with it a new block.
 */
export class StreamSite {
  readonly channels = new Map<Satellite, number>();
  current: Site;
  /** By the reference-station indicator, DF141. */
  isVirtual = false;

  constructor(name = '') {
    const station = shortNameOf(name);
    this.current = {
      station,
      longName: name === station ? undefined : name,
      marker: '',
      receiver: '',
      channels: this.channels,
    };
  }

  takeStationNumber(stationNumber: number): void {
    this.current.station ||= String(stationNumber).padStart(4, '0');
  }

  /** Message 1005 or 1006, after its type. */
  takePosition(bits: BitReader): void {
    bits.skip(21);
    this.isVirtual = bits.unsigned(1) === 1;
    const positionM = [0, 2, 2].map((flagBits) => (bits.skip(flagBits), bits.signed(38) * POSITION_STEP_M)) as Ecef;
    if (!isOnGround(positionM)) return;
    this.current.positionM ??= positionM;
    if (distanceM(this.current.positionM, positionM) > SMALLEST_MOVE_M) this.current = { ...this.current, positionM };
  }

  /** Message 1033, after its type: the antenna's name, set-up and serial; the receiver's type, firmware and serial. */
  takeReceiver(bits: BitReader): void {
    bits.skip(12);
    bits.text();
    bits.skip(8);
    const [, type, , serial] = [bits.text(), bits.text(), bits.text(), bits.text()];
    // As RINEX has it, so that a station's files and its stream share their arcs.
    const receiver = `${type.slice(0, 20).trim()} ${serial.slice(0, 20).trim()}`.trim();
    this.current.receiver ||= receiver;
    if (receiver && receiver !== this.current.receiver) this.current = { ...this.current, receiver };
  }
}
