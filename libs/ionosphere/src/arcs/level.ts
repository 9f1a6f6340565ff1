import {
  Columns,
  floorTo,
  isSystem,
  LOCK_LOST_AFTER,
  LOCK_LOST_BEFORE,
  type ObservationBlock,
  partOf,
  type ReadingLoss,
  type Satellite,
  SLOT_S,
  systemOf,
  TICK_S,
  type Track,
} from '@ionogrid/gnss';
import { withoutAbsurdSamples } from '../quality/absurd-samples';
import { type Account, type Cause, entryOf, lose, noteSteps, remark } from '../quality/account';
import { checkPhases } from '../quality/phase-check';
import { codeSteps, LONGEST_BRIDGE_S, type TrackEnd } from './code-steps';
import { longestGapS, samplingIntervalS } from './sampling';
import type { ArcPart } from './arc';
import { Combinations } from './combinations';
import { mergeTracks, type ReceiverTrack, trackKey } from './merge-tracks';
import { freshSlipMemory, judgeSample, type SlipMemory } from './slip-detector';
import { suddenRisesTecu } from './sudden-rises';

/** ROTI needs five samples in five minutes. */
const SLOWEST_FOR_ROTI_S = 60;
/** No ionosphere changes so much along an arc. The slip detector can get used to any noise, but a stored arc has a limited range. */
const LARGEST_CHANGE_TECU = 1e7;

interface OpenArc {
  startGpsS: number;
  lastGpsS: number;
  samples: number;
  /** Geometry-free phase with its ambiguity, at the first and the latest sample. */
  firstRawTecu: number;
  lastRawTecu: number;
  /** The mean of code TEC minus phase TEC. */
  levelTecu: number;
  lockLost: boolean;
  slips: SlipMemory;
  /** Set if it is above a tick. */
  intervalS?: number;
}

/** The arcs of the slot's last minutes, by track. With them, slots level exactly as one long file would. */
export type OpenArcs = Record<string, OpenArc | undefined>;

export interface LevelledSlot {
  parts: ArcPart[];
  openArcs: OpenArcs;
  /** Each track's last arc, however early it ended. */
  lastArcs: OpenArcs;
  intervalS: number;
  /** GLONASS satellites that were left out, as their frequency is unknown. */
  withoutChannel: Satellite[];
  /** So far: the samples in `parts` are neither used nor lost yet. */
  account: Account;
}

export interface JudgedBlock extends ObservationBlock {
  /** Why none of it may be used. */
  setAside?: Cause;
}

function openArc(gpsS: number, rawTecu: number, slips: SlipMemory): OpenArc {
  return {
    startGpsS: gpsS,
    lastGpsS: gpsS,
    samples: 0,
    firstRawTecu: rawTecu,
    lastRawTecu: rawTecu,
    levelTecu: 0,
    lockLost: false,
    slips,
    intervalS: undefined,
  };
}

/** A copy with the shape of a new arc. Stored ones come in many shapes, which would slow every sample down. */
function resumed({ slips, ...stored }: OpenArc): OpenArc {
  return Object.assign(openArc(0, 0, Object.assign(freshSlipMemory(0), slips)), stored);
}

/** Some receivers steer their clock by whole milliseconds in the codes alone. That moves the wide lane, and no TEC. */
function followClockJump(slips: SlipMemory, wideLaneCycles: number, cyclesPerMs: number): void {
  const jumpMs = (wideLaneCycles - slips.wideLaneMeanCycles) / cyclesPerMs;
  if (Math.abs(jumpMs - Math.round(jumpMs)) < 1e-4) slips.wideLaneMeanCycles += Math.round(jumpMs) * cyclesPerMs;
}

/** A step of the receiver's DCB ends every arc. */
function isCut({ startGpsS }: OpenArc, byGpsS: number, stepsGpsS: number[]): boolean {
  return stepsGpsS.length > 0 && stepsGpsS.some((stepGpsS) => startGpsS < stepGpsS && stepGpsS <= byGpsS);
}

/** Those of a slot's last arcs that the next slot needs. */
export function runningOn(arcs: OpenArcs, slotGpsS: number, stepsGpsS: number[] = []): OpenArcs {
  const runsOn = (arc: OpenArc): boolean =>
    slotGpsS + SLOT_S - arc.lastGpsS <= LONGEST_BRIDGE_S && !isCut(arc, Infinity, stepsGpsS);
  return Object.fromEntries(Object.entries(arcs).filter(([, arc]) => arc && runsOn(arc)));
}

function endOf({ startGpsS, lastGpsS, samples, firstRawTecu, lastRawTecu, levelTecu, slips }: OpenArc): TrackEnd {
  return { startGpsS, lastGpsS, samples, levelTecu, phaseTecu: lastRawTecu - firstRawTecu, rateTecuS: slips.rateTecuS };
}

function levelTrack(
  track: ReceiverTrack,
  carried: OpenArc | undefined,
  { intervalS, risesTecu }: { intervalS: number; risesTecu: Map<number, number> },
  stepsGpsS: number[],
  columns: Columns,
): { parts: ArcPart[]; arc?: OpenArc } {
  const { satellite, signals, channel, receiver } = track;
  const combinations = new Combinations(track);
  const { firstHz, secondHz, tecuPerM } = combinations;
  const [gpsS, phaseTecu, codeTecu, levelledTecu] = columns.take(4, track.gpsS.length);
  const heads: { at: number; startGpsS: number; samplesBefore: number }[] = [];
  let arc = carried && resumed(carried);
  let kept = 0;

  for (let index = 0; index < track.gpsS.length; index++) {
    const rawTecu = combinations.rawTecu(index);
    const wideLaneCycles = combinations.wideLaneCycles(index);
    const nowGpsS = track.gpsS[index];
    let isHeldBack = false;

    if (!arc || nowGpsS - arc.lastGpsS > longestGapS(intervalS) || isCut(arc, nowGpsS, stepsGpsS)) {
      arc = openArc(nowGpsS, rawTecu, freshSlipMemory(wideLaneCycles));
    } else {
      followClockJump(arc.slips, wideLaneCycles, (firstHz - secondHz) / 1000);
      const verdict = judgeSample(arc.slips, {
        sinceLastS: nowGpsS - arc.lastGpsS,
        intervalS,
        stepTecu: rawTecu - arc.lastRawTecu,
        commonTecu: risesTecu.size ? risesTecu.get(floorTo(nowGpsS, TICK_S)) : undefined,
        wideLaneCycles,
        isFlagged: arc.lockLost || (track.lockFlags[index] & LOCK_LOST_BEFORE) !== 0,
      });
      isHeldBack = verdict === 'doubtful';
      const hasRunAway = !isHeldBack && Math.abs(rawTecu - arc.firstRawTecu) > LARGEST_CHANGE_TECU;
      if (verdict === 'slip' || hasRunAway) arc = openArc(nowGpsS, rawTecu, arc.slips);
    }
    arc.lastGpsS = nowGpsS;
    arc.lastRawTecu = rawTecu;
    arc.intervalS = intervalS > TICK_S ? intervalS : undefined;
    arc.lockLost = (track.lockFlags[index] & LOCK_LOST_AFTER) !== 0;
    if (isHeldBack) continue;
    if (heads.at(-1)?.startGpsS !== arc.startGpsS) {
      heads.push({ at: kept, startGpsS: arc.startGpsS, samplesBefore: arc.samples });
    }

    gpsS[kept] = nowGpsS;
    phaseTecu[kept] = rawTecu - arc.firstRawTecu;
    codeTecu[kept] = tecuPerM * (track.code2M[index] - track.code1M[index]);
    // The paper's equation 4, with Hatch's weights: 1/k on the new code value, (k − 1)/k on the carried one.
    arc.levelTecu += (codeTecu[kept] - phaseTecu[kept] - arc.levelTecu) / ++arc.samples;
    levelledTecu[kept] = phaseTecu[kept] + arc.levelTecu;
    kept++;
  }

  const parts = heads.map(({ at, startGpsS, samplesBefore }, index) => {
    const cut = (column: Float64Array): Float64Array => partOf(column, at, heads[index + 1]?.at ?? kept);
    return {
      satellite,
      signals,
      channel,
      receiver,
      startGpsS,
      samplesBefore,
      gpsS: cut(gpsS),
      phaseTecu: cut(phaseTecu),
      codeTecu: cut(codeTecu),
      levelledTecu: cut(levelledTecu),
    };
  });
  return { parts, arc };
}

const READING_CAUSES: Record<ReadingLoss, Cause> = {
  absurd: 'absurd-value',
  late: 'late',
  compact: 'compact-message',
  'no-channel': 'no-channel',
};

function causeOfUnpaired(key: string): Cause {
  return READING_CAUSES[key.slice(2) as ReadingLoss] ?? (isSystem(key) ? 'one-band' : 'other-system');
}

function soundTracks(tracks: Track[], account: Account): Track[] {
  return tracks.flatMap((track) => {
    const sound = withoutAbsurdSamples(track);
    lose(account, track.satellite, 'absurd-value', track.gpsS.length - sound.gpsS.length);
    return sound.gpsS.length ? sound : [];
  });
}

/** Joins the blocks that may be used, and counts all that was read. */
function usableTracks(blocks: JudgedBlock[], account: Account): ReceiverTrack[] {
  for (const { tracks, unpaired = {}, setAside } of blocks) {
    for (const [key, samples] of Object.entries(unpaired)) {
      entryOf(account, key).read += samples;
      lose(account, key, causeOfUnpaired(key), samples);
    }
    for (const { satellite, gpsS } of tracks) {
      entryOf(account, satellite).read += gpsS.length;
      if (setAside) lose(account, satellite, setAside, gpsS.length);
    }
  }
  // Absurd samples go before the merging, so that another source's copy can take their place.
  const usable = blocks
    .filter((block) => !block.setAside)
    .map((block) => ({ ...block, tracks: soundTracks(block.tracks, account) }));
  const merged = mergeTracks(usable);
  for (const system of Object.keys(account)) {
    const count = (tracks: Track[]): number =>
      tracks.reduce((sum, { satellite, gpsS }) => sum + (satellite[0] === system ? gpsS.length : 0), 0);
    lose(account, system, 'duplicate', count(usable.flatMap((block) => block.tracks)) - count(merged));
  }
  return merged;
}

/** Cuts one station's slot into arcs and levels them. `channels` fills in for sources that name no GLONASS channel. */
export function levelSlot(
  blocks: JudgedBlock[],
  carried: OpenArcs,
  channels: Record<Satellite, number | undefined> = {},
): LevelledSlot {
  const slot: LevelledSlot = {
    parts: [],
    openArcs: {},
    lastArcs: {},
    intervalS: TICK_S,
    withoutChannel: [],
    account: {},
  };
  const tuned = usableTracks(blocks, slot.account).filter((track) => {
    if (systemOf(track.satellite) !== 'R' || (track.channel ??= channels[track.satellite]) !== undefined) return true;
    if (!slot.withoutChannel.includes(track.satellite)) slot.withoutChannel.push(track.satellite);
    lose(slot.account, track.satellite, 'no-channel', track.gpsS.length);
    return false;
  });
  const intervalS = samplingIntervalS(tuned) ?? Object.values(carried)[0]?.intervalS ?? TICK_S;
  slot.intervalS = intervalS;
  const columns = new Columns();
  const tracks = checkPhases(tuned, slot.account);
  const risesTecu = suddenRisesTecu(tracks, (track) => carried[trackKey(track)]);
  const levelledWith = (stepsGpsS: number[]): ReturnType<typeof levelTrack>[] =>
    tracks.map((track) => levelTrack(track, carried[trackKey(track)], { intervalS, risesTecu }, stepsGpsS, columns));
  const uncut = levelledWith([]);
  const ends = tracks.map((track) => carried[trackKey(track)]).map((arc) => arc && endOf(arc));
  const { slotGpsS } = blocks[0];
  const steps = codeSteps(
    uncut.map(({ parts }, at) => ({ parts, before: ends[at] })),
    slotGpsS,
  );
  const stepsGpsS = noteSteps(slot.account, steps);
  for (const [at, { parts, arc }] of (steps.length ? levelledWith(stepsGpsS) : uncut).entries()) {
    const track = tracks[at];
    slot.parts.push(...parts);
    const kept = parts.reduce((sum, part) => sum + part.gpsS.length, 0);
    lose(slot.account, track.satellite, 'slip', track.gpsS.length - kept);
    if (intervalS > SLOWEST_FOR_ROTI_S) remark(slot.account, track.satellite, 'coarse');
    slot.lastArcs[trackKey(track)] = arc;
  }
  slot.openArcs = runningOn(slot.lastArcs, slotGpsS, stepsGpsS);
  return slot;
}
