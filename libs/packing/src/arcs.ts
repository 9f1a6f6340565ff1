import type { ArcPart, LocatedPart, LocatedSlot } from '@ionogrid/ionosphere';
import { type Packed, SeriesReader, SeriesWriter } from './series';

export type ArcHead = Pick<
  LocatedPart,
  'satellite' | 'signals' | 'channel' | 'receiver' | 'startGpsS' | 'samplesBefore' | 'broadcastNs'
>;
export type PackedParts = Packed<ArcHead>;
export type PackedLocatedSlot = Omit<LocatedSlot, 'parts'> & PackedParts;

/** The series of a part, in stored order, with the steps to a unit of each. */
type Scales<Part> = Record<Exclude<keyof Part, keyof ArcHead>, number>;

const ARC_SCALES: Scales<ArcPart> = { gpsS: 1, phaseTecu: 1000, codeTecu: 100, levelledTecu: 100 };
const LOCATED_SCALES: Scales<LocatedPart> = {
  ...ARC_SCALES,
  azimuthDeg: 1000,
  elevationDeg: 1000,
  latDeg: 1000,
  lonDeg: 1000,
  magneticLatDeg: 1000,
  solarLonDeg: 1000,
};

function headOf({ satellite, signals, channel, receiver, startGpsS, samplesBefore, broadcastNs }: ArcHead): ArcHead {
  return { satellite, signals, channel, receiver, startGpsS, samplesBefore, broadcastNs };
}

function pack<Part extends ArcPart>(parts: Part[], scales: Scales<Part>): PackedParts {
  const writer = new SeriesWriter();
  const heads = parts.map((part) => {
    const at = writer.length;
    for (const [name, scale] of Object.entries<number>(scales))
      writer.write(part[name as keyof Part] as Float64Array, scale);
    return { ...headOf(part), at, count: part.gpsS.length };
  });
  return { parts: heads, samples: writer.bytes() };
}

function unpack<Part extends ArcPart>({ parts, samples }: PackedParts, scales: Scales<Part>): Part[] {
  const columns = Object.entries<number>(scales);
  // One allocation for the slot costs far less than one for each series.
  const room = new Float64Array(columns.length * parts.reduce((sum, part) => sum + part.count, 0));
  let used = 0;
  return parts.map((head) => {
    const reader = new SeriesReader(samples, head.at);
    const part: Record<string, unknown> = headOf(head);
    for (const [name, scale] of columns) part[name] = reader.read(room.subarray(used, (used += head.count)), scale);
    return part as Part;
  });
}

export function packArcs(parts: ArcPart[]): PackedParts {
  return pack(parts, ARC_SCALES);
}

export function unpackArcs(packed: PackedParts): ArcPart[] {
  return unpack<ArcPart>(packed, ARC_SCALES);
}

export function packLocated(parts: LocatedPart[]): PackedParts {
  return pack(parts, LOCATED_SCALES);
}

export function unpackLocated({ parts, samples, ...slot }: PackedLocatedSlot): LocatedSlot {
  return { ...slot, parts: unpack<LocatedPart>({ parts, samples }, LOCATED_SCALES) };
}
