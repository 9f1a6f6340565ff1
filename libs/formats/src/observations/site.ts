import type { Ecef, Satellite } from '@ionogrid/gnss';

export const VIRTUAL_WORDS =
  "It is a virtual station, whose ionosphere comes from a network's model and was not measured there. Use the network's real stations instead.";

/** Who observed, and where. */
export interface Site {
  station: string;
  longName?: string;
  marker: string;
  receiver: string;
  positionM?: Ecef;
  channels: ReadonlyMap<Satellite, number>;
}
