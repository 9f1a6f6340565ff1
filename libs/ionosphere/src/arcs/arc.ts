import type { Ecef, Satellite, SignalPair } from '@ionogrid/gnss';

/** An arc is a run of samples with one phase ambiguity. This is its part within one slot. */
export interface ArcPart {
  satellite: Satellite;
  signals: SignalPair;
  channel?: number;
  receiver: string;
  /** The whole arc's first sample. With the station and the satellite, it identifies the arc. */
  startGpsS: number;
  /** How many samples the arc had in earlier slots. */
  samplesBefore: number;
  gpsS: Float64Array;
  /** Slant TEC from the phases, since the arc's start. */
  phaseTecu: Float64Array;
  /** Slant TEC from the pseudoranges, with their biases and noise. */
  codeTecu: Float64Array;
  /** Phase TEC at the mean level of the arc's code TEC so far. It still holds the biases. */
  levelledTecu: Float64Array;
}

/** The samples of an arc's part that lie above the elevation mask, with their geometry. */
export interface LocatedPart extends ArcPart {
  /** The satellite's code bias on these signals, from the group delays in its navigation message. */
  broadcastNs?: number;
  /** The last step of the receiver's DCB before the arc. It is not stored: a solver sets it from the steps that it reads. */
  biasSinceGpsS?: number;
  /** Angles run on through 360° and 180° without a jump. */
  azimuthDeg: Float64Array;
  elevationDeg: Float64Array;
  latDeg: Float64Array;
  lonDeg: Float64Array;
  magneticLatDeg: Float64Array;
  /** Geomagnetic longitude east of the mean Sun's. */
  solarLonDeg: Float64Array;
}

/** What one station saw in one slot. */
export interface LocatedSlot {
  station: string;
  slotGpsS: number;
  positionM: Ecef;
  parts: LocatedPart[];
}

/** Tells one station's arcs apart. */
export function arcKey({ satellite, signals, startGpsS }: ArcPart): string {
  return `${satellite} ${signals} ${startGpsS}`;
}
