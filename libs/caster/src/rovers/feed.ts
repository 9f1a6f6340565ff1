import {
  type ChannelOf,
  DESCRIPTION_TYPES,
  frameOf,
  POSITION_TYPES,
  type RangeFields,
  rangeFieldsOf,
  stationNumberOf,
  typeOf,
} from '@ionogrid/formats';
import type { Ecef } from '@ionogrid/gnss';
import type { TimedMessage } from '@ionogrid/store';

/** A station's message, read once for all its rovers. */
export interface FeedMessage extends TimedMessage {
  frame: Buffer;
  ranges?: RangeFields;
}

/** One station's stream, for as long as some rover wants it. */
export class Feed {
  /** Its own, from its position's message. It cannot start a rover until that has come. */
  stationNumber?: number;
  readonly listeners = new Set<{ take(feed: Feed, messages: FeedMessage[]): void }>();
  private readonly descriptions = new Map<number, FeedMessage>();

  constructor(
    readonly stream: string,
    public positionM: Ecef,
  ) {}

  /** The position first. */
  get description(): FeedMessage[] {
    return DESCRIPTION_TYPES.flatMap((type) => this.descriptions.get(type) ?? []);
  }

  take(timed: TimedMessage[], channelOf: ChannelOf): void {
    const messages = timed.flatMap(({ gpsS, message, role }) => {
      const type = typeOf(message);
      const own = { gpsS, message, role, frame: frameOf(message), ranges: rangeFieldsOf(message, channelOf) };
      if (DESCRIPTION_TYPES.includes(type)) this.descriptions.set(type, own);
      if (POSITION_TYPES.includes(type)) this.stationNumber = stationNumberOf(message);
      return role === 'description' ? [] : own;
    });
    for (const listener of this.listeners) listener.take(this, messages);
  }
}
