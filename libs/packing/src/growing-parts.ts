import type { ArcPart } from '@ionogrid/ionosphere';
import { type ArcHead, type PackedParts, unpackArcs } from './arcs';
import type { PackedTail } from './series';

/** What it takes to add a tail to a slot's parts: their heads, and the length of their series. */
export interface SettledParts {
  heads: PackedParts['parts'];
  bytes: number;
}

export function settledPartsOf({ parts, samples }: PackedParts): SettledParts {
  return { heads: parts, bytes: samples.length };
}

function isSameArc(one: ArcHead, other: ArcHead): boolean {
  return one.startGpsS === other.startGpsS && one.satellite === other.satellite && one.signals === other.signals;
}

function byTrack(one: ArcHead, other: ArcHead): number {
  if (one.satellite !== other.satellite) return one.satellite < other.satellite ? -1 : 1;
  return one.signals === other.signals ? 0 : one.signals < other.signals ? -1 : 1;
}

/**
 * Each of the newer parts goes on from its arc's settled one, if there is one. The tail has the heads of all the slot's parts,
 * in the order of a slot that is packed at once.
 */
export function packTail({ heads, bytes }: SettledParts, newer: PackedParts): PackedTail {
  const all = heads.map((head) => ({ ...head }));
  for (const head of newer.parts) {
    let own = all.find((other) => isSameArc(head, other));
    if (!own) all.push((own = { ...head, at: 0, count: 0 }));
    own.tailAt = bytes + head.at;
    own.tailCount = head.count;
  }
  return { partsJson: JSON.stringify(all.sort(byTrack)), samples: newer.samples };
}

/** The tail's samples alone, as parts of their own. */
export function unpackArcTail({ partsJson, samples }: PackedTail, settledBytes: number): ArcPart[] {
  const parts = (JSON.parse(partsJson) as PackedParts['parts']).filter((head) => head.tailCount);
  for (const head of parts) {
    head.samplesBefore += head.count;
    head.at = (head.tailAt as number) - settledBytes;
    head.count = head.tailCount as number;
    head.tailCount = 0;
  }
  return unpackArcs({ parts, samples });
}
