import {
  carriersHz,
  LIGHT_SPEED_M_S,
  LOCK_LOST_AFTER,
  LOCK_LOST_BEFORE,
  type ObservationBlock,
  type Satellite,
  SLOT_S,
  systemOf,
  tecuPerMetre,
} from '@ionogrid/gnss';
import type { ArcPart } from './arc';
import { mergeTracks, type ReceiverTrack, trackKey } from './merge-tracks';
import { freshSlipMemory, judgeSample, type SlipMemory } from './slip-detector';

/** A longer silence ends an arc: the ionosphere could hide a slip in it. */
const LONGEST_GAP_S = 180;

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
}

/** The arcs that may go on into the next slot, by track. With them, slots level exactly as one long file would. */
export type OpenArcs = Record<string, OpenArc | undefined>;

export interface LevelledSlot {
  parts: ArcPart[];
  openArcs: OpenArcs;
  /** GLONASS satellites that were left out, as their frequency is unknown. */
  withoutChannel: Satellite[];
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
  };
}

/** Some receivers steer their clock by whole milliseconds in the codes alone. That moves the wide lane, and no TEC. */
function followClockJump(slips: SlipMemory, wideLaneCycles: number, cyclesPerMs: number): void {
  const jumpMs = (wideLaneCycles - slips.wideLaneMeanCycles) / cyclesPerMs;
  if (Math.abs(jumpMs - Math.round(jumpMs)) < 1e-4) slips.wideLaneMeanCycles += Math.round(jumpMs) * cyclesPerMs;
}

function levelTrack(track: ReceiverTrack, carried: OpenArc | undefined): { parts: ArcPart[]; arc?: OpenArc } {
  const { satellite, signals, channel, receiver } = track;
  const [firstHz, secondHz] = carriersHz(systemOf(satellite), signals, channel);
  const tecuPerM = tecuPerMetre([firstHz, secondHz]);
  const wideLaneM = LIGHT_SPEED_M_S / (firstHz - secondHz);
  const [gpsS, phaseTecu, codeTecu, levelledTecu] = [0, 1, 2, 3].map(() => new Float64Array(track.gpsS.length));
  const heads: { at: number; startGpsS: number; samplesBefore: number }[] = [];
  let arc = carried && structuredClone(carried);
  let kept = 0;

  for (let index = 0; index < track.gpsS.length; index++) {
    const [code1M, code2M] = [track.code1M[index], track.code2M[index]];
    const [phase1, phase2] = [track.phase1Cycles[index], track.phase2Cycles[index]];
    // The ionosphere delays the code and advances the phase, so the two differences run opposite ways.
    const rawTecu = tecuPerM * LIGHT_SPEED_M_S * (phase1 / firstHz - phase2 / secondHz);
    const wideLaneCycles = phase1 - phase2 - (firstHz * code1M + secondHz * code2M) / (firstHz + secondHz) / wideLaneM;
    const nowGpsS = track.gpsS[index];
    let isHeldBack = false;

    if (!arc || nowGpsS - arc.lastGpsS > LONGEST_GAP_S) {
      arc = openArc(nowGpsS, rawTecu, freshSlipMemory(wideLaneCycles));
    } else {
      followClockJump(arc.slips, wideLaneCycles, (firstHz - secondHz) / 1000);
      const verdict = judgeSample(arc.slips, {
        sinceLastS: nowGpsS - arc.lastGpsS,
        stepTecu: rawTecu - arc.lastRawTecu,
        wideLaneCycles,
        isFlagged: arc.lockLost || (track.lockFlags[index] & LOCK_LOST_BEFORE) !== 0,
      });
      if (verdict === 'slip') arc = openArc(nowGpsS, rawTecu, arc.slips);
      isHeldBack = verdict === 'doubtful';
    }
    arc.lastGpsS = nowGpsS;
    arc.lastRawTecu = rawTecu;
    arc.lockLost = (track.lockFlags[index] & LOCK_LOST_AFTER) !== 0;
    if (isHeldBack) continue;
    if (heads.at(-1)?.startGpsS !== arc.startGpsS) {
      heads.push({ at: kept, startGpsS: arc.startGpsS, samplesBefore: arc.samples });
    }

    gpsS[kept] = nowGpsS;
    phaseTecu[kept] = rawTecu - arc.firstRawTecu;
    codeTecu[kept] = tecuPerM * (code2M - code1M);
    // The paper's equation 4, with Hatch's weights: 1/k on the new code value, (k − 1)/k on the carried one.
    arc.levelTecu += (codeTecu[kept] - phaseTecu[kept] - arc.levelTecu) / ++arc.samples;
    levelledTecu[kept] = phaseTecu[kept] + arc.levelTecu;
    kept++;
  }

  const parts = heads.map(({ at, ...head }, index) => {
    const cut = (column: Float64Array): Float64Array => column.subarray(at, heads[index + 1]?.at ?? kept);
    const samples = { gpsS: cut(gpsS), phaseTecu: cut(phaseTecu), codeTecu: cut(codeTecu) };
    return { satellite, signals, channel, receiver, ...head, ...samples, levelledTecu: cut(levelledTecu) };
  });
  return { parts, arc };
}

/** Cuts one station's slot into arcs and levels them. `channels` fills in for sources that name no GLONASS channel. */
export function levelSlot(
  blocks: ObservationBlock[],
  carried: OpenArcs,
  channels: Record<Satellite, number | undefined> = {},
): LevelledSlot {
  const slot: LevelledSlot = { parts: [], openArcs: {}, withoutChannel: [] };
  for (const track of mergeTracks(blocks)) {
    if (systemOf(track.satellite) === 'R') {
      track.channel ??= channels[track.satellite];
      if (track.channel === undefined) {
        if (!slot.withoutChannel.includes(track.satellite)) slot.withoutChannel.push(track.satellite);
        continue;
      }
    }
    const { parts, arc } = levelTrack(track, carried[trackKey(track)]);
    slot.parts.push(...parts);
    if (arc && blocks[0].slotGpsS + SLOT_S - arc.lastGpsS <= LONGEST_GAP_S) slot.openArcs[trackKey(track)] = arc;
  }
  return slot;
}
