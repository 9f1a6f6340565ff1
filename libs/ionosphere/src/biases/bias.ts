import {
  calendarToSeconds,
  carriersHz,
  type Satellite,
  type SignalPair,
  type System,
  systemOf,
  tecuPerNanosecond,
} from '@ionogrid/gnss';
import type { DenseSystem } from '../algebra/normal-system';
import type { LocatedPart } from '../arcs/arc';

/** The owner of a differential code bias (DCB). The DCB is the first code's delay minus the second's, as in P1 − P2. */
export interface BiasOwner {
  /** A satellite or a station. */
  id: string;
  system: System;
  signals: SignalPair;
  /** Present for a station: a new receiver has new biases. */
  receiver?: string;
  /** The step of the receiver's DCB from which this one holds, if its solution reaches back to any. */
  sinceGpsS?: number;
  /** A GLONASS receiver has a bias for each channel. */
  channel?: number;
  /** Receivers delay BeiDou-2 and BeiDou-3 differently, so each generation has its own biases and datum. */
  generation?: number;
  /** A satellite's bias as its navigation message gives it. */
  broadcastNs?: number;
}

export interface Bias extends BiasOwner {
  biasNs: number;
  sigmaNs: number;
  /** Set for a receiver's bias that changed by several nanoseconds, with no step to show when. */
  unsteady?: true;
}

/**
 * A receiver whose DCB is found after the main solution. Each of its passes gives the sum of its DCB and a satellite's.
 */
export interface Follower {
  owner: BiasOwner;
  levels: [satellite: string, sumNs: number][];
}

/** All that one window's observations say about the biases, with its ionosphere eliminated. */
export interface BiasSystem extends DenseSystem {
  owners: BiasOwner[];
  followers?: Follower[];
}

export interface BiasSolution {
  /** In words: where the biases come from, and their datum. */
  source: string;
  /** How many windows it rests on. */
  windows: number;
  biases: Bias[];
  /** Of the first `biases`, row after row. Followers come after those, and have only their sigma. */
  covarianceNs2: Float64Array;
}

export const NO_BIASES: BiasSolution = {
  source: 'None yet: estimated with the map, from its own window and any priors.',
  windows: 0,
  biases: [],
  covarianceNs2: new Float64Array(),
};

export function biasKey({ id, system, signals, channel, generation, receiver, sinceGpsS }: BiasOwner): string {
  return `${id} ${system} ${signals} ${channel ?? generation ?? ''} ${receiver ?? ''} ${sinceGpsS ?? ''}`;
}

/** Between the biases at two places in a solution. */
export function covarianceNs2Of({ biases, covarianceNs2 }: BiasSolution, one: number, other: number): number {
  const [size, row, column] = [Math.sqrt(covarianceNs2.length), Math.max(one, other), Math.min(one, other)];
  if (row < size) return covarianceNs2[row * size + column];
  return row === column ? biases[row].sigmaNs ** 2 : 0;
}

export function isSatelliteBias(owner: BiasOwner): boolean {
  return owner.receiver === undefined;
}

const LAST_BEIDOU_2 = 'C18';
/** These numbers went to BeiDou-3 satellites in April 2026 (IGS satellite metadata). */
const REASSIGNED = { satellites: /^C(0[1-46-8]|1[1-4])$/, fromGpsS: calendarToSeconds(2026, 4, 1) };

function beidouGeneration(satellite: Satellite, gpsS: number): number {
  return satellite > LAST_BEIDOU_2 || (gpsS >= REASSIGNED.fromGpsS && REASSIGNED.satellites.test(satellite)) ? 3 : 2;
}

export type ArcSignals = Pick<
  LocatedPart,
  'satellite' | 'signals' | 'channel' | 'receiver' | 'broadcastNs' | 'startGpsS' | 'biasSinceGpsS'
>;

export function signalsOf(arc: ArcSignals): ArcSignals {
  const { satellite, signals, channel, receiver, broadcastNs, startGpsS, biasSinceGpsS } = arc;
  return { satellite, signals, channel, receiver, broadcastNs, startGpsS, biasSinceGpsS };
}

export function biasOwnersOf(station: string, arc: ArcSignals): [satellite: BiasOwner, receiver: BiasOwner] {
  const { satellite, signals, channel, receiver, broadcastNs, biasSinceGpsS: sinceGpsS } = arc;
  const system = systemOf(satellite);
  const generation = system === 'C' ? beidouGeneration(satellite, arc.startGpsS) : undefined;
  return [
    { id: satellite, system, signals, generation, broadcastNs },
    { id: station, system, signals, generation, receiver, channel, sinceGpsS },
  ];
}

/** Code TEC = true TEC + this · (satellite bias + receiver bias). It is negative, as code TEC is P2 − P1. */
export function codeTecuPerBiasNs({ satellite, signals, channel }: ArcSignals): number {
  return -tecuPerNanosecond(carriersHz(systemOf(satellite), signals, channel));
}

/** Numbers bias owners in the order of their first appearance. */
export class BiasIndex {
  readonly owners: BiasOwner[] = [];
  private readonly numbers = new Map<string, number>();

  numberOf(owner: BiasOwner): number {
    const key = biasKey(owner);
    if (!this.numbers.has(key)) this.numbers.set(key, this.owners.push(owner) - 1);
    return this.numbers.get(key) as number;
  }
}
