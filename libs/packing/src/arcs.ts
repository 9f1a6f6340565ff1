import { Columns, partOf } from '@ionogrid/gnss';
import type { ArcPart, LocatedPart, LocatedSlot } from '@ionogrid/ionosphere';
import { type Packed, SeriesReader, SeriesWriter } from './series';

export type ArcHead = Pick<
  LocatedPart,
  'satellite' | 'signals' | 'channel' | 'receiver' | 'startGpsS' | 'samplesBefore' | 'broadcastNs'
>;
/** In an hour that still grows, a part may go on in a second run of series, its tail. It may then have a `count` of 0. */
export type PackedParts = Packed<ArcHead & { tailAt?: number; tailCount?: number }>;
type PackedHead = PackedParts['parts'][number];
export type PackedLocatedSlot = Omit<LocatedSlot, 'parts'> & PackedParts;
/** With its parts as JSON, which reaches another thread far sooner than their objects would. */
export type UnparsedLocatedSlot = Omit<PackedLocatedSlot, 'parts'> & { partsJson: string };

/** The series of a part, in stored order, with the steps to a unit of each. */
type Scales<Part> = Record<Exclude<keyof Part, keyof ArcHead | 'biasSinceGpsS'>, number>;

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
  const [writer, series] = [new SeriesWriter(), Object.entries<number>(scales)];
  const heads = parts.map((part: Part & ArcHead) => {
    const { satellite, signals, channel, receiver, startGpsS, samplesBefore, broadcastNs } = part;
    const at = writer.length;
    for (const [name, scale] of series) writer.write(part[name as keyof Part] as Float64Array, scale);
    return {
      satellite,
      signals,
      channel,
      receiver,
      startGpsS,
      samplesBefore,
      broadcastNs,
      at,
      count: part.gpsS.length,
    };
  });
  return { parts: heads, samples: writer.finish() };
}

/** Reads a part's series in their stored order, each from both of its runs. */
class PartReader {
  private readonly settled: SeriesReader;
  private readonly tail: SeriesReader;

  constructor(
    private readonly head: PackedHead,
    samples: Uint8Array,
  ) {
    this.settled = new SeriesReader(samples, head.at);
    this.tail = new SeriesReader(samples, head.tailAt);
  }

  read(columns: Columns, scale: number): Float64Array {
    const { count, tailCount = 0 } = this.head;
    const column = columns.one(count + tailCount);
    if (count) this.settled.read(column, scale, count);
    if (tailCount) this.tail.read(partOf(column, count, column.length), scale);
    return column;
  }

  skip(): void {
    const { count, tailCount } = this.head;
    if (count) this.settled.skip(count);
    if (tailCount) this.tail.skip(tailCount);
  }
}

function unpack<Part extends ArcPart>({ parts, samples }: PackedParts, scales: Scales<Part>): Part[] {
  const [columns, series] = [new Columns(), Object.entries<number>(scales)];
  return parts.map((head) => {
    const reader = new PartReader(head, samples);
    const part: Record<string, unknown> = headOf(head);
    for (const [name, scale] of series) part[name] = reader.read(columns, scale);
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

const LOCATED_COLUMNS = Object.entries(LOCATED_SCALES);

/** A part whose series are unpacked when they are first read. */
class LazyPart {
  private readonly columns: (Float64Array | undefined)[] = [];

  constructor(
    private readonly head: PackedHead,
    private readonly samples: Uint8Array,
    private readonly room: Columns,
  ) {
    Object.assign(this, headOf(head));
  }

  static {
    LOCATED_COLUMNS.forEach(([name], place) =>
      Object.defineProperty(this.prototype, name, {
        get(this: LazyPart) {
          return this.columns[place] ?? this.unpack(place);
        },
      }),
    );
  }

  private unpack(place: number): Float64Array {
    const reader = new PartReader(this.head, this.samples);
    for (let before = 0; before < place; before++) reader.skip();
    return (this.columns[place] = reader.read(this.room, LOCATED_COLUMNS[place][1]));
  }
}

/** For a solver, which reads only some series of some parts. Such a part cannot be copied by spreading it. */
export function unpackLocatedLazily({ parts, samples }: PackedParts): LocatedPart[] {
  const room = new Columns();
  return parts.map((head) => new LazyPart(head, samples, room) as unknown as LocatedPart);
}
