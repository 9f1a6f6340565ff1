import { chartSky, type Ecef, type Ephemeris, type SkyPath } from '@ionogrid/gnss';
import {
  type Account,
  type ArcPart,
  entryOf,
  type ScreenCheckpoint,
  screenCheckpoint,
  screenSlot,
  screenTail,
  type StationPosition,
  sumOfAccounts,
} from '@ionogrid/ionosphere';
import {
  packLocated,
  packTail,
  type SettledParts,
  settledPartsOf,
  unpackArcs,
  unpackArcTail,
  unpackBlock,
  unpackBlockTail,
} from '@ionogrid/packing';
import type {
  BlockCheck,
  LatestSample,
  LocatedArcs,
  LocatedArcTail,
  StoredArcs,
  StoredArcTail,
  StoredBlock,
  StoredBlockTail,
} from '@ionogrid/store';
import { greatest } from 'd3-array';
import { minuteDigests } from './digests';

interface LocateInput {
  station: string;
  slotGpsS: number;
  arcs?: StoredArcs;
  sky: SkyPath[];
  /** For their pseudoranges. */
  blocks: StoredBlock[];
  configuredM?: Ecef;
}

interface LocateOutput extends LocatedArcs {
  latest?: LatestSample;
  /** In the blocks' order. */
  checks: BlockCheck[];
}

interface TailInput extends Omit<LocateInput, 'arcs' | 'blocks'> {
  arcs?: StoredArcTail;
  blocks: StoredBlockTail[];
  checkpoint?: string;
}

export interface TailOutput extends LocatedArcTail {
  latest?: LatestSample;
}

interface Checkpoint extends ScreenCheckpoint {
  settled: SettledParts;
  digests: number[];
  /** The settled bytes of the arcs that it rests on. */
  arcBytes: number;
}

/** Release 0.1.0 counted nothing, so its slots' accounts start at their arcs. */
function accountOf(parts: ArcPart[]): Account {
  const account: Account = {};
  for (const { satellite, gpsS } of parts) entryOf(account, satellite).read += gpsS.length;
  return account;
}

function latestOf(station: string, parts: ArcPart[], position?: StationPosition): LatestSample | undefined {
  const ends = parts.map(({ gpsS, receiver }) => ({ gpsS: gpsS[gpsS.length - 1], receiver }));
  const last = greatest(ends, ({ gpsS }) => gpsS);
  return last && { ...last, station, position };
}

function locateArcs({ station, arcs, blocks, ...slot }: LocateInput): LocateOutput | undefined {
  if (!arcs) return undefined;
  const arcParts = unpackArcs(arcs);
  const screened = screenSlot({ ...slot, blocks: blocks.map(unpackBlock), parts: arcParts });
  const { parts, position, withoutOrbit, checks, fault } = screened;
  const [packed, digests, arcBytes] = [packLocated(parts), minuteDigests(parts, slot.slotGpsS), arcs.settledBytes];
  const reached = arcBytes ? screenCheckpoint(arcParts, screened) : undefined;
  const checkpoint =
    reached &&
    JSON.stringify({
      ...reached,
      settled: settledPartsOf(packed),
      digests,
      arcBytes: arcBytes as number,
    } satisfies Checkpoint);
  const account = sumOfAccounts(arcs.account ?? accountOf(arcParts), screened.account);
  const latest = fault ? undefined : latestOf(station, arcParts, position);
  return { latest, position, withoutOrbit, checks, account, digests, checkpoint, ...packed };
}

function locateArcTail({ station, arcs, blocks, checkpoint: json, ...slot }: TailInput): TailOutput | undefined {
  if (!arcs || !json) return undefined;
  const checkpoint: Checkpoint = JSON.parse(json);
  // The hour may have been levelled whole since this job began.
  if (checkpoint.arcBytes !== arcs.settledBytes) return undefined;
  const arcParts = unpackArcTail(arcs, arcs.settledBytes);
  const tail = screenTail({ ...slot, blocks: blocks.map(unpackBlockTail), parts: arcParts }, checkpoint);
  if (!tail) return undefined;
  return {
    latest: latestOf(station, arcParts, checkpoint.position),
    withoutOrbit: tail.withoutOrbit,
    account: sumOfAccounts(arcs.account, tail.account),
    digests: minuteDigests(tail.parts, slot.slotGpsS, checkpoint.digests),
    ...packTail(checkpoint.settled, packLocated(tail.parts)),
  };
}

export const ippCalculatorTasks = {
  chartSky: (input: { ephemerides: Ephemeris[]; slotGpsS: number }): SkyPath[] =>
    chartSky(input.ephemerides, input.slotGpsS),
  locateArcs: (inputs: LocateInput[]) => inputs.map(locateArcs),
  locateArcTails: (inputs: TailInput[]) => inputs.map(locateArcTail),
};
